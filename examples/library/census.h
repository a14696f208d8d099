/* The job that both builds give to the index: to count the words of a made-up text. */
#ifndef CENSUS_H
#define CENSUS_H

#include "word_index.h"

enum { REPORT_SIZE = 100 };

/* Writes one line about the text. False if the index runs out of memory. */
bool take_census(word_index *index, char report[REPORT_SIZE]);

#endif
