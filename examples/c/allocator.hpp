// Stands for your engine's memory allocator, or for VMA: it hands out ranges of large blocks.

#ifndef ALLOCATOR_HPP
#define ALLOCATOR_HPP

#include <algorithm>
#include <list>

#include "engine.h"

class Allocator {
public:
    // Ranges are taken from its end, and it is freed with the last of them.
    struct Block {
        VkDeviceMemory memory;
        uint32_t type;
        VkDeviceSize size;
        VkDeviceSize used;
        unsigned ranges;
    };

    struct Range {
        Block *block;
        VkDeviceSize offset;
    };

    explicit Allocator(const engine &owner) : owner_(owner) {}

    VkResult allocate(const VkMemoryRequirements &needs, Range &range) {
        const uint32_t type = engine_memory_type(&owner_, needs.memoryTypeBits, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
        const auto start = [&](const Block &block) {
            return (block.used + needs.alignment - 1) / needs.alignment * needs.alignment;
        };
        auto found = std::find_if(blocks_.begin(), blocks_.end(), [&](const Block &block) {
            return block.type == type && start(block) + needs.size <= block.size;
        });
        if (found == blocks_.end()) {
            Block block{VK_NULL_HANDLE, type, std::max(needs.size, BLOCK_BYTES), 0, 0};
            const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, block.size, type};
            if (VkResult result = vkAllocateMemory(owner_.device, &info, nullptr, &block.memory); result < VK_SUCCESS) {
                return result;
            }
            found = blocks_.insert(found, block);
        }
        range = {&*found, start(*found)};
        found->used = range.offset + needs.size;
        found->ranges++;
        return VK_SUCCESS;
    }

    void release(Block *block) {
        if (--block->ranges == 0) {
            vkFreeMemory(owner_.device, block->memory, nullptr);
            blocks_.remove_if([&](const Block &other) { return &other == block; });
        }
    }

private:
    static constexpr VkDeviceSize BLOCK_BYTES = VkDeviceSize{16} << 20U;

    const engine &owner_;
    std::list<Block> blocks_;
};

#endif
