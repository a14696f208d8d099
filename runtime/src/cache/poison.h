/* Under AddressSanitizer the bytes of unpinned lines are poisoned, so that a pointer that is kept
 * past its guard is caught at its first use. */
#ifndef VNV_CACHE_POISON_H
#define VNV_CACHE_POISON_H

#if defined(__SANITIZE_ADDRESS__)
#define VNV_POISONS 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define VNV_POISONS 1
#endif
#endif

#ifdef VNV_POISONS
#include <sanitizer/asan_interface.h>
#define VNV_POISON(bytes, size) __asan_poison_memory_region(bytes, size)
#define VNV_UNPOISON(bytes, size) __asan_unpoison_memory_region(bytes, size)
#else
#define VNV_POISONS 0
#define VNV_POISON(bytes, size) ((void)(bytes), (void)(size))
#define VNV_UNPOISON(bytes, size) ((void)(bytes), (void)(size))
#endif

#endif
