/* Internal: vnv's headers and generated code are compiled with each user's flags. Between these two
 * macros, warnings about a choice of style are off. No code of the user's may stand there. */
#ifndef VNV_INTERNAL_QUIET_H
#define VNV_INTERNAL_QUIET_H

#define VNV_PRAGMA_(words) _Pragma(#words)
#define VNV_IGNORE_(warning) VNV_PRAGMA_(GCC diagnostic ignored warning)

/* clang-format off */
#ifdef __cplusplus
#define VNV_IGNORE_LANGUAGE_STYLE_                                                                 \
    VNV_IGNORE_("-Wold-style-cast")                                                                \
    VNV_IGNORE_("-Wredundant-tags")                                                                \
    VNV_IGNORE_("-Wtemplates")
#else
#define VNV_IGNORE_LANGUAGE_STYLE_                                                                 \
    VNV_IGNORE_("-Wc++-compat")                                                                    \
    VNV_IGNORE_("-Wdeclaration-after-statement")                                                   \
    VNV_IGNORE_("-Wtraditional-conversion")                                                        \
    VNV_IGNORE_("-Wunsuffixed-float-constants")
#endif

#if defined(__clang__)
/* -Weverything grows with each release, so no list would last. GCC still checks this code. */
#define VNV_QUIET_BEGIN_ VNV_PRAGMA_(GCC diagnostic push) VNV_IGNORE_("-Weverything")
#define VNV_QUIET_END_ VNV_PRAGMA_(GCC diagnostic pop)
#elif defined(__GNUC__)
/* -Wpragmas comes first, for a compiler that does not know all the others. */
#define VNV_QUIET_BEGIN_                                                                           \
    VNV_PRAGMA_(GCC diagnostic push)                                                               \
    VNV_IGNORE_("-Wpragmas")                                                                       \
    VNV_IGNORE_("-Waggregate-return")                                                              \
    VNV_IGNORE_("-Wbuiltin-declaration-mismatch")                                                  \
    VNV_IGNORE_("-Wdeprecated-declarations")                                                       \
    VNV_IGNORE_("-Winline")                                                                        \
    VNV_IGNORE_("-Wlarger-than=")                                                                  \
    VNV_IGNORE_("-Wmissing-attributes")                                                            \
    VNV_IGNORE_("-Wpacked")                                                                        \
    VNV_IGNORE_("-Wpadded")                                                                        \
    VNV_IGNORE_("-Wredundant-decls")                                                               \
    VNV_IGNORE_("-Wshadow")                                                                        \
    VNV_IGNORE_("-Wstrict-aliasing")                                                               \
    VNV_IGNORE_("-Wsuggest-attribute=cold")                                                        \
    VNV_IGNORE_("-Wsuggest-attribute=const")                                                       \
    VNV_IGNORE_("-Wsuggest-attribute=malloc")                                                      \
    VNV_IGNORE_("-Wsuggest-attribute=noreturn")                                                    \
    VNV_IGNORE_("-Wsuggest-attribute=pure")                                                        \
    VNV_IGNORE_("-Wuseless-cast")                                                                  \
    VNV_IGNORE_("-Wzero-as-null-pointer-constant")                                                 \
    VNV_IGNORE_LANGUAGE_STYLE_
#define VNV_QUIET_END_ VNV_PRAGMA_(GCC diagnostic pop)
#else
#define VNV_QUIET_BEGIN_
#define VNV_QUIET_END_
#endif
/* clang-format on */

#endif
