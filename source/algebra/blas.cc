#include <lbrfd/algebra/blas.h>
#include <lbrfd/algebra/blas_threads.h>

#include <deal.II/lac/lapack_support.h>

namespace lbrfd::fortran
{
  using Size = dealii::types::blas_int;

  // The Fortran routines, as the names of CBLAS may lead to GSL's slow ones, which deal.II links.
  // clang-format off
  void gemm(const char &transpose_a, const char &transpose_b, const Size &m, const Size &n,
             const Size &k, const double &alpha, const double *a, const Size &lda, const double *b,
             const Size &ldb, const double &beta, double *c, const Size &ldc) asm("dgemm_");
  void syrk(const char &triangle, const char &transpose, const Size &n, const Size &k,
             const double &alpha, const double *a, const Size &lda, const double &beta, double *c,
             const Size &ldc) asm("dsyrk_");
  void trsm(const char &side, const char &triangle, const char &transpose, const char &diagonal,
             const Size &m, const Size &n, const double &alpha, const double *a, const Size &lda,
             double *b, const Size &ldb) asm("dtrsm_");
  void gemm(const char &transpose_a, const char &transpose_b, const Size &m, const Size &n,
             const Size &k, const float &alpha, const float *a, const Size &lda, const float *b,
             const Size &ldb, const float &beta, float *c, const Size &ldc) asm("sgemm_");
  void syrk(const char &triangle, const char &transpose, const Size &n, const Size &k,
             const float &alpha, const float *a, const Size &lda, const float &beta, float *c,
             const Size &ldc) asm("ssyrk_");
  void trsm(const char &side, const char &triangle, const char &transpose, const char &diagonal,
             const Size &m, const Size &n, const float &alpha, const float *a, const Size &lda,
             float *b, const Size &ldb) asm("strsm_");
  // clang-format on
} // namespace lbrfd::fortran

namespace lbrfd
{
  template <typename Real>
  void
  Blas<Real>::set_minus_product(Output C, Input A, Input B)
  {
    const BlasCall call;
    if (C.size() > 0)
      fortran::gemm('N',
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

  template <typename Real>
  void
  Blas<Real>::set_minus_square(Output C, Input A)
  {
    const BlasCall call;
    fortran::syrk(
      'L', 'N', C.rows(), A.cols(), -1, A.data(), A.outerStride(), 0, C.data(), C.outerStride());
  }

  template <typename Real>
  void
  Blas<Real>::divide_by_transpose(Output B, Input L)
  {
    const BlasCall call;
    fortran::trsm('R',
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

  template struct Blas<float>;
  template struct Blas<double>;
} // namespace lbrfd
