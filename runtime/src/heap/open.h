/* What opening asks of resume mode, which is linked only into programs that use it. */
#ifndef VNV_HEAP_OPEN_H
#define VNV_HEAP_OPEN_H

#include <vnv/vnv.h>

/* Set by vnv_resume(). Called before a heap's first write; an error refuses the heap. */
extern vnv_status (*vnv_check_resume)(bool has_label);

#endif
