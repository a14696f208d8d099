/* What opening asks of resume mode, which is linked only into programs that use it. */
#ifndef VNV_HEAP_OPEN_H
#define VNV_HEAP_OPEN_H

#include <vnv/vnv.h>

/* Set by vnv_resume(). Called before the first write to storage; an error refuses to open it. */
extern vnv_status (*vnv_check_resume)(bool has_heap);

#endif
