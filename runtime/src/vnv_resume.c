/* Resume mode: saving the CPU state in a checkpoint, and going on from it after a power loss. */
#include "resume/context.c"
#include "resume/resume.c"
#include "resume/wake.c"
