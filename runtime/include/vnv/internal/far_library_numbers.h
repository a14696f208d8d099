/* Internal: the wrappers of strto*() and ato*(). See far_library.h. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_NUMBERS_H
#define VNV_INTERNAL_FAR_LIBRARY_NUMBERS_H

/* The real function's result goes through the parser as bytes, since it may have any type. */
#define VNV_CONVERTER_(name, type, call)                                                           \
    __extension__ VNV_HELPER_ void vnv_convert_##name##_(struct vnv_parser_ *parser,               \
                                                         const char *text, char **end)             \
    {                                                                                              \
        const type value = call;                                                                   \
        (void)end;                                                                                 \
        __builtin_memcpy(&parser->value, &value, sizeof value);                                    \
    }

#define VNV_PARSE_(name, type, engine, end, radix)                                                 \
    struct vnv_parser_ parser;                                                                     \
    type value;                                                                                    \
    parser.convert = vnv_convert_##name##_;                                                        \
    parser.base = radix;                                                                           \
    engine(&parser, text, end);                                                                    \
    __builtin_memcpy(&value, &parser.value, sizeof value);                                         \
    return value

#define VNV_STRTOL_(name, type)                                                                    \
    VNV_CONVERTER_(name, type, name(text, end, parser->base))                                      \
    __extension__ type vnv_far_##name##_(const char *text, char **end, int base)                   \
    {                                                                                              \
        if (VNV_EITHER_FAR_(text, end)) {                                                          \
            VNV_PARSE_(name, type, vnv_library_strtol_, end, base);                                \
        }                                                                                          \
        return name(text, end, base);                                                              \
    }

#define VNV_STRTOD_(name, type)                                                                    \
    VNV_CONVERTER_(name, type, name(text, end))                                                    \
    type vnv_far_##name##_(const char *text, char **end)                                           \
    {                                                                                              \
        if (VNV_EITHER_FAR_(text, end)) {                                                          \
            VNV_PARSE_(name, type, vnv_library_strtod_, end, 0);                                   \
        }                                                                                          \
        return name(text, end);                                                                    \
    }

#define VNV_ATO_(name, type, engine)                                                               \
    VNV_CONVERTER_(name, type, name(text))                                                         \
    __extension__ type vnv_far_##name##_(const char *text)                                         \
    {                                                                                              \
        if (VNV_FAR_(text)) {                                                                      \
            VNV_PARSE_(name, type, engine, 0, 10);                                                 \
        }                                                                                          \
        return name(text);                                                                         \
    }

#ifdef VNV_WANTS_strtol_
VNV_STRTOL_(strtol, long)
#endif

#ifdef VNV_WANTS_strtoul_
VNV_STRTOL_(strtoul, unsigned long)
#endif

#ifdef VNV_WANTS_strtoll_
VNV_STRTOL_(strtoll, long long)
#endif

#ifdef VNV_WANTS_strtoull_
VNV_STRTOL_(strtoull, unsigned long long)
#endif

#ifdef VNV_WANTS_strtoimax_
VNV_STRTOL_(strtoimax, __INTMAX_TYPE__)
#endif

#ifdef VNV_WANTS_strtoumax_
VNV_STRTOL_(strtoumax, __UINTMAX_TYPE__)
#endif

#ifdef VNV_WANTS_strtof_
VNV_STRTOD_(strtof, float)
#endif

#ifdef VNV_WANTS_strtod_
VNV_STRTOD_(strtod, double)
#endif

#ifdef VNV_WANTS_strtold_
VNV_STRTOD_(strtold, long double)
#endif

#ifdef VNV_WANTS_atoi_
VNV_ATO_(atoi, int, vnv_library_strtol_)
#endif

#ifdef VNV_WANTS_atol_
VNV_ATO_(atol, long, vnv_library_strtol_)
#endif

#ifdef VNV_WANTS_atoll_
VNV_ATO_(atoll, long long, vnv_library_strtol_)
#endif

#ifdef VNV_WANTS_atof_
VNV_ATO_(atof, double, vnv_library_strtod_)
#endif

#endif
