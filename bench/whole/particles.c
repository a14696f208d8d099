/* Moves 2,000 particles for 40 steps. Their structs have bit-fields, and straddle chunks. */
#include "programs.h"

#define COUNT 2000
#define WALL 100000

typedef struct particle {
    int32_t x, y;
    int32_t speed_x, speed_y;
    unsigned bounces : 10, is_heavy : 1;
} particle;

static void step(particle *moved)
{
    moved->speed_y -= moved->is_heavy ? 20 : 9;
    moved->x += moved->speed_x;
    moved->y += moved->speed_y;
    if (moved->x < 0 || moved->x > WALL)
        moved->speed_x = -moved->speed_x;
    if (moved->y < 0) {
        moved->y = -moved->y;
        moved->speed_y = -moved->speed_y * 7 / 8;
        moved->bounces++;
    }
}

uint32_t run_particles(void)
{
    particle *particles = allocate(COUNT * sizeof *particles);
    uint32_t state = 12;
    uint32_t sum = 0;
    for (particle *each = particles; each < particles + COUNT; each++) {
        each->x = (int32_t)(next_random(&state) % WALL);
        each->y = (int32_t)(next_random(&state) % 3000);
        each->speed_x = (int32_t)(next_random(&state) % 2000) - 1000;
        each->is_heavy = next_random(&state) % 3 == 0;
    }
    for (int time = 0; time < 40; time++)
        for (int i = 0; i < COUNT; i++)
            step(&particles[i]);
    for (int i = 0; i < COUNT; i++)
        sum = (sum * 31) + (uint32_t)(particles[i].x + particles[i].y) + particles[i].bounces;
    return sum;
}
