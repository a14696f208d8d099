"""The ESP-IDF recipe of docs/porting.md, on a stand-in whose DMA stores whole words."""

from pathlib import Path

from pages import blocks
from support import ROOT, RUNTIME, WARNINGS, build, run

STAND_IN = Path(__file__).parent / "esp_idf"

# This is appended to the recipe, to make one file, since the recipe's functions are static.
BOARD = r"""
#include "expect.h"
#include "spi_model.h"

struct spi_device_t {
    vnv_spi_config chip;
    bool has_dma;
};

int spi_device_polling_transmit(spi_device_handle_t device, spi_transaction_t *frame)
{
    const size_t n = frame->length / 8;
    const size_t width = ((spi_transaction_ext_t *)frame)->address_bits / 8U;
    uint8_t command[5] = {(uint8_t)frame->cmd};
    EXPECT(frame->flags == SPI_TRANS_VARIABLE_ADDR && (device->has_dma || n <= 64));
    EXPECT(n || !frame->tx_buffer);
    for (size_t i = 0; i < width; i++)
        command[width - i] = (uint8_t)(frame->addr >> 8 * i);
    /* The driver copies for a buffer that starts off a word, but not for one that ends so. */
    if (device->has_dma && frame->rx_buffer && (uintptr_t)frame->rx_buffer % 4 == 0)
        memset(frame->rx_buffer, 0, (n + 3) / 4 * 4);
    return device->chip.transfer(device->chip.ctx, command, 1 + width, frame->tx_buffer,
                                 frame->rx_buffer, n);
}

int xSemaphoreTake(void *mutex, uint32_t ticks)
{
    EXPECT(!*(bool *)mutex || !ticks);
    return *(bool *)mutex ? 0 : (*(bool *)mutex = true);
}

int xSemaphoreGive(void *mutex)
{
    *(bool *)mutex = false;
    return pdTRUE;
}

uint32_t ulTaskNotifyTake(int clears, uint32_t ticks)
{
    return clears && ticks;
}

static uint8_t memory[1 << 19];

static void reads_change_only_their_own_bytes(const vnv_storage *storage)
{
    uint32_t random = 1;
    for (size_t n = 1; n <= 300; n++) {
        _Alignas(4) uint8_t wanted[320], found[320];
        const size_t start = n / 4 % 4;
        random_fill(&random, wanted, sizeof wanted);
        memcpy(found, wanted, sizeof found);
        memset(found + start, 0x55, n);
        EXPECT(!storage->write(storage->ctx, 65500, wanted + start, n));
        EXPECT(!memcmp(memory + 65500, wanted + start, n));
        EXPECT(!storage->read(storage->ctx, 65500, found + start, n));
        EXPECT(!memcmp(found, wanted, sizeof found));
    }
}

static void a_heap_works_under_the_lock(const vnv_storage *storage)
{
    static vnv_heap heap;
    static uint8_t cache[256];
    static bool is_taken;
    static const vnv_type type = {.size = 5};
    static const vnv_schema schema = {.types = &type, .type_count = 1};
    const vnv_config config = {
        .storage = storage, .cache = cache, .cache_size = sizeof cache, .lock = &lock};
    vnv_handle handle;
    char text[5];
    lock.ctx = &is_taken;
    EXPECT_OK(vnv_format(&heap, &schema, &config));
    EXPECT_OK(vnv_new(&heap, 0, 0, &handle));
    EXPECT_OK(vnv_write(&heap, 0, handle, 0, "kept", 5));
    EXPECT_OK(vnv_persist_all());
    EXPECT_OK(vnv_open(&heap, &schema, &config));
    EXPECT_OK(vnv_read(&heap, 0, handle, 0, text, 5));
    EXPECT(!strcmp(text, "kept") && !is_taken);
}

int main(void)
{
    (void)persister;
    for (int has_dma = 0; has_dma < 2; has_dma++) {
        spi_model model = spi_model_of(spi_part_named("MB85RS4MT"), memory);
        struct spi_device_t device = {spi_model_config(&model), has_dma};
        const vnv_spi_config config = {
            .transfer = fram_frame, .ctx = &device, .max_transfer = has_dma ? 4092 : 64};
        vnv_spi chip;
        EXPECT(vnv_spi_open(&chip, &config) == VNV_CHIP_OK);
        reads_change_only_their_own_bytes(&chip.storage);
        a_heap_works_under_the_lock(&chip.storage);
    }
    return 0;
}
"""


def test_the_recipe_overruns_no_buffer(tmp_path):
    page = blocks(ROOT / "docs/porting.md")
    (recipe,) = (text for _, text in page if "<driver/spi_master.h>" in text)
    (tmp_path / "board.c").write_text(recipe + BOARD)
    sources = (ROOT / "tests/drivers/spi_model.c", ROOT / "tests/harness/expect.c")
    includes = (f"-I{STAND_IN}", f"-I{ROOT}/tests/drivers")
    inputs = (tmp_path / "board.c", RUNTIME / "drivers/spi.c", *sources)
    run(build(tmp_path / "board", *inputs, *includes, *WARNINGS))
