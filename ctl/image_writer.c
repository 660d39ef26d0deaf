#include "image_writer.h"

#include <strings.h>
#include <zlib.h>

enum { AWS_BLOCK = 0xA0, AWS_MARK = 0x40, HET_ZLIB = 0x01 };

static void put_number(const struct image_writer *writer, size_t number, size_t size)
{
    for (size_t i = 0; i < size; i++)
        (void)fputc((int)(number >> 8 * i & 0xFF), writer->out);
}

static void put_data(const struct image_writer *writer, struct bytes block, bool padded)
{
    (void)fwrite(block.data, 1, block.size, writer->out);
    put_number(writer, 0, padded ? block.size % 2 : 0);
}

static void write_chunk(struct image_writer *writer, struct bytes chunk, unsigned method)
{
    put_number(writer, chunk.size, 2);
    put_number(writer, writer->previous, 2);
    put_number(writer, chunk.size ? AWS_BLOCK | method : AWS_MARK, 2);
    put_data(writer, chunk, false);
    writer->previous = chunk.size;
}

static void write_aws(struct image_writer *writer, struct bytes block)
{
    write_chunk(writer, block, 0);
}

/* A block that does not get shorter is stored as it is. */
static void write_het(struct image_writer *writer, struct bytes block)
{
    uint8_t packed[IMAGE_BLOCK_MAX];
    uLongf size = size_min(block.size, sizeof packed);
    if (block.size > 0 && compress(packed, &size, block.data, block.size) == Z_OK &&
        size < block.size)
        write_chunk(writer, (struct bytes){packed, size}, HET_ZLIB);
    else
        write_chunk(writer, block, 0);
}

static void write_between_lengths(struct image_writer *writer, struct bytes block, bool padded)
{
    put_number(writer, block.size, 4);
    put_data(writer, block, padded);
    put_number(writer, block.size, block.size ? 4 : 0);
}

static void write_simh(struct image_writer *writer, struct bytes block)
{
    write_between_lengths(writer, block, true);
}

static void write_e11(struct image_writer *writer, struct bytes block)
{
    write_between_lengths(writer, block, false);
}

static void write_tpc(struct image_writer *writer, struct bytes block)
{
    put_number(writer, block.size, 2);
    put_data(writer, block, true);
}

bool image_writer_choose(struct image_writer *writer, const char *container)
{
    static const struct {
        const char *name;
        void (*write)(struct image_writer *writer, struct bytes block);
    } containers[] = {
        {"aws", write_aws},  {"het", write_het}, {"simh", write_simh},
        {"tap", write_simh}, {"e11", write_e11}, {"tpc", write_tpc},
    };
    for (size_t i = 0; i < COUNT_OF(containers); i++) {
        if (strcasecmp(container, containers[i].name) == 0) {
            writer->write = containers[i].write;
            return true;
        }
    }
    return false;
}
