#pragma once

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <string>

namespace lbrfd
{
  /// The encoding that a byte-order mark names, or null.
  inline const char *
  marked_encoding(const std::string &bytes)
  {
    UErrorCode status = U_ZERO_ERROR;
    return ucnv_detectUnicodeSignature(bytes.data(), int32_t(bytes.size()), nullptr, &status);
  }

  /// A text in UTF-8, which it is taken to be unless it has a mark. A byte that is not valid becomes U+FFFD.
  inline std::string
  decoded(const std::string &bytes)
  {
    const char *const encoding = marked_encoding(bytes);
    std::string       text;
    return icu::UnicodeString(
             bytes.data(), int32_t(bytes.size()), encoding != nullptr ? encoding : "UTF-8")
      .tempSubString(encoding != nullptr ? 1 : 0)
      .toUTF8String(text);
  }
} // namespace lbrfd
