/* An interrupt after each instruction, by x86-64's trap flag. */
#ifndef STEPPING_H
#define STEPPING_H

void start_stepping(void (*interrupt)(void));
void stop_stepping(void);

#endif
