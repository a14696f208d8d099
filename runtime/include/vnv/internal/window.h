/* Internal, but for the two macros that move it: the window of addresses that far pointers lie in.
 *
 * The target must map nothing there. Define both macros for every file of the program, or neither.
 * This header includes nothing, since it goes in front of files that know nothing of vnv. */
#ifndef VNV_INTERNAL_WINDOW_H
#define VNV_INTERNAL_WINDOW_H

#if defined(__GNUC__) && __SIZEOF_POINTER__ >= 4 && __SIZEOF_SIZE_T__ >= 4
#define VNV_HAS_FAR_POINTERS_ 1

/* The window has 1 << VNV_FAR_WINDOW_BITS addresses, and starts at a multiple of that. */
#ifndef VNV_FAR_WINDOW_BITS
#define VNV_FAR_WINDOW_BITS (__SIZEOF_POINTER__ == 4 ? 28 : 48)
#endif

#ifndef VNV_FAR_WINDOW
#if __SIZEOF_POINTER__ > 4
/* No x86-64, AArch64 or RV64 process can map this, even where the top byte is ignored. */
#define VNV_FAR_WINDOW (__extension__ 0x80B0000000000000ULL)
#elif defined(__linux__) || defined(__unix__)
#define VNV_FAR_WINDOW 0xD0000000UL
#else
#define VNV_FAR_WINDOW 0xB0000000UL
#endif
#endif

typedef __UINTPTR_TYPE__ vnv_address_;

#define VNV_WINDOW_START_ ((vnv_address_)(VNV_FAR_WINDOW))
#define VNV_WINDOW_SIZE_ ((vnv_address_)1 << (VNV_FAR_WINDOW_BITS))
#define VNV_IS_IN_WINDOW_(address) ((vnv_address_)(address) - VNV_WINDOW_START_ < VNV_WINDOW_SIZE_)

#else
#define VNV_HAS_FAR_POINTERS_ 0
#endif

#endif
