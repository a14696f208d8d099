/* Finds the shortest paths from four of 200 nodes, in a matrix of distances. */
#include "programs.h"

#define NODES 200
#define UNREACHED 0xFFFFFFU

typedef struct node {
    uint32_t distance;
    int16_t previous;
    uint8_t is_done;
} node;

static void find_paths(node *nodes, const uint8_t *edges, int start)
{
    for (int i = 0; i < NODES; i++)
        nodes[i] = (node){i == start ? 0 : UNREACHED, -1, 0};
    for (;;) {
        node *nearest = NULL;
        for (node *each = nodes; each < nodes + NODES; each++)
            if (!each->is_done && (!nearest || each->distance < nearest->distance))
                nearest = each;
        if (!nearest)
            return;
        nearest->is_done = 1;
        const uint8_t *lengths = edges + ((nearest - nodes) * NODES);
        for (int i = 0; i < NODES; i++) {
            if (lengths[i] && nearest->distance + lengths[i] < nodes[i].distance) {
                nodes[i].distance = nearest->distance + lengths[i];
                nodes[i].previous = (int16_t)(nearest - nodes);
            }
        }
    }
}

uint32_t run_dijkstra(void)
{
    uint8_t *edges = allocate((size_t)NODES * NODES);
    node *nodes = allocate(NODES * sizeof *nodes);
    uint32_t state = 3;
    uint32_t sum = 0;
    for (int i = 0; i < NODES * NODES; i++)
        edges[i] = next_random(&state) % 4 ? 0 : (uint8_t)next_random(&state);
    for (int start = 0; start < 4; start++) {
        find_paths(nodes, edges, start);
        for (int i = 0; i < NODES; i++)
            sum = (sum * 31) + nodes[i].distance + (uint32_t)nodes[i].previous;
    }
    return sum;
}
