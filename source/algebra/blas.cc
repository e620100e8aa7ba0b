#include <lbrfd/algebra/blas.h>
#include <lbrfd/algebra/blas_threads.h>

#include <deal.II/lac/lapack_support.h>

namespace lbrfd::blas
{
  using Size = dealii::types::blas_int;

  // The Fortran routines, as the names of CBLAS may lead to GSL's slow ones, which deal.II links.
  // clang-format off
  void dgemm(const char &transpose_a, const char &transpose_b, const Size &m, const Size &n,
             const Size &k, const double &alpha, const double *a, const Size &lda, const double *b,
             const Size &ldb, const double &beta, double *c, const Size &ldc) asm("dgemm_");
  void dsyrk(const char &triangle, const char &transpose, const Size &n, const Size &k,
             const double &alpha, const double *a, const Size &lda, const double &beta, double *c,
             const Size &ldc) asm("dsyrk_");
  void dtrsm(const char &side, const char &triangle, const char &transpose, const char &diagonal,
             const Size &m, const Size &n, const double &alpha, const double *a, const Size &lda,
             double *b, const Size &ldb) asm("dtrsm_");
  // clang-format on

  void
  set_minus_product(Eigen::Ref<Matrix> C, Input A, Input B)
  {
    const BlasCall call;
    if (C.size() > 0)
      dgemm('N',
            'T',
            C.rows(),
            C.cols(),
            A.cols(),
            -1,
            A.data(),
            A.outerStride(),
            B.data(),
            B.outerStride(),
            0,
            C.data(),
            C.outerStride());
  }

  void
  set_minus_square(Eigen::Ref<Matrix> C, Input A)
  {
    const BlasCall call;
    dsyrk(
      'L', 'N', C.rows(), A.cols(), -1, A.data(), A.outerStride(), 0, C.data(), C.outerStride());
  }

  void
  divide_by_transpose(Eigen::Ref<Matrix> B, Input L)
  {
    const BlasCall call;
    dtrsm('R',
          'L',
          'T',
          'N',
          B.rows(),
          B.cols(),
          1,
          L.data(),
          L.outerStride(),
          B.data(),
          B.outerStride());
  }
} // namespace lbrfd::blas
