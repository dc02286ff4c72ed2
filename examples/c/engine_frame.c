// The stand-in engine's images, frames and scene.

#include <stdio.h>
#include <stdlib.h>

#include "engine.h"

static const VkImageSubresourceRange COLOR = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

static VkDeviceMemory allocate(const struct engine *engine, VkMemoryRequirements needs, VkMemoryPropertyFlags wanted) {
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size,
        .memoryTypeIndex = engine_memory_type(engine, needs.memoryTypeBits, wanted),
    };
    VkDeviceMemory memory = VK_NULL_HANDLE;
    engine_check(vkAllocateMemory(engine->device, &info, NULL, &memory), "vkAllocateMemory");
    return memory;
}

static struct engine_image create_image(const struct engine *engine, VkFormat format, VkExtent2D extent,
                                        VkImageUsageFlags usage) {
    struct engine_image made = {.format = format, .extent = extent};
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {extent.width, extent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
    };
    engine_check(vkCreateImage(engine->device, &info, NULL, &made.image), "vkCreateImage");
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(engine->device, made.image, &needs);
    made.memory = allocate(engine, needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    engine_check(vkBindImageMemory(engine->device, made.image, made.memory, 0), "vkBindImageMemory");
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = made.image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = format,
        .subresourceRange = COLOR,
    };
    engine_check(vkCreateImageView(engine->device, &view, NULL, &made.view), "vkCreateImageView");
    return made;
}

static void destroy_image(const struct engine *engine, const struct engine_image *image) {
    vkDestroyImageView(engine->device, image->view, NULL);
    vkDestroyImage(engine->device, image->image, NULL);
    vkFreeMemory(engine->device, image->memory, NULL);
}

struct engine_view engine_create_view(const struct engine *engine, uint32_t width, uint32_t height) {
    VkExtent2D extent = {width, height};
    return (struct engine_view){
        .scene = create_image(engine, VK_FORMAT_R16G16B16A16_SFLOAT, extent, VK_IMAGE_USAGE_SAMPLED_BIT),
        .glow = create_image(engine, VK_FORMAT_R16G16B16A16_SFLOAT, extent, VK_IMAGE_USAGE_SAMPLED_BIT),
        .target = create_image(engine, VK_FORMAT_B8G8R8A8_SRGB, extent, VK_IMAGE_USAGE_TRANSFER_SRC_BIT),
    };
}

void engine_destroy_view(const struct engine *engine, const struct engine_view *view) {
    destroy_image(engine, &view->scene);
    destroy_image(engine, &view->glow);
    destroy_image(engine, &view->target);
}

VkCommandBuffer engine_begin_frame(const struct engine *engine) {
    unsigned slot = engine->frames % ENGINE_FRAMES_IN_FLIGHT;
    VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    engine_check(vkWaitForFences(engine->device, 1, &engine->fences[slot], VK_TRUE, UINT64_MAX), "vkWaitForFences");
    engine_check(vkBeginCommandBuffer(engine->commands[slot], &info), "vkBeginCommandBuffer");
    return engine->commands[slot];
}

void engine_submit_frame(struct engine *engine) {
    unsigned slot = engine->frames++ % ENGINE_FRAMES_IN_FLIGHT;
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &engine->commands[slot],
    };
    engine_check(vkEndCommandBuffer(engine->commands[slot]), "vkEndCommandBuffer");
    engine_check(vkResetFences(engine->device, 1, &engine->fences[slot]), "vkResetFences");
    engine_check(vkQueueSubmit(engine->queue, 1, &info, engine->fences[slot]), "vkQueueSubmit");
}

// Three lamps, which go to both attachments, and a bright wall, which does not glow.
void engine_draw_lamps(VkCommandBuffer commands, const struct engine_view *view) {
    // Places and sizes are in 640ths of the width.
    static const struct {
        uint32_t left, side, attachments;
        VkClearValue light;
    } squares[] = {
        {90, 16, 2, {{{40, 4, 2, 0}}}},
        {230, 16, 2, {{{3, 30, 6, 0}}}},
        {370, 16, 2, {{{3, 10, 50, 0}}}},
        {520, 60, 1, {{{8, 8, 8, 8}}}},
    };
    const struct engine_image *images[] = {&view->scene, &view->glow};
    VkImageMemoryBarrier2 barriers[2];
    VkRenderingAttachmentInfo attachments[2];
    for (int index = 0; index < 2; index++) {
        barriers[index] = (VkImageMemoryBarrier2){
            .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
            .srcStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
            .dstStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
            .dstAccessMask = VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT,
            .newLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
            .image = images[index]->image,
            .subresourceRange = COLOR,
        };
        attachments[index] = (VkRenderingAttachmentInfo){
            .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
            .imageView = images[index]->view,
            .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        };
    }
    VkExtent2D extent = view->scene.extent;
    VkDependencyInfo dependency = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .imageMemoryBarrierCount = 2,
        .pImageMemoryBarriers = barriers,
    };
    VkRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = {.extent = extent},
        .layerCount = 1,
        .colorAttachmentCount = 2,
        .pColorAttachments = attachments,
    };
    vkCmdPipelineBarrier2(commands, &dependency);
    vkCmdBeginRendering(commands, &rendering);
    for (size_t index = 0; index < sizeof squares / sizeof squares[0]; index++) {
        uint32_t side = squares[index].side * extent.width / 640;
        VkOffset2D corner = {(int32_t)(squares[index].left * extent.width / 640), (int32_t)(extent.height - side) / 2};
        VkClearRect rect = {.rect = {corner, {side, side}}, .layerCount = 1};
        for (uint32_t attachment = 0; attachment < squares[index].attachments; attachment++) {
            VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, attachment, squares[index].light};
            vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
        }
    }
    vkCmdEndRendering(commands);
}

static void write_ppm(const char *path, const uint8_t *bgra, VkExtent2D extent) {
    FILE *file = fopen(path, "wb");
    bool is_written = file != NULL && fprintf(file, "P6\n%u %u\n255\n", extent.width, extent.height) > 0;
    for (size_t pixel = 0; is_written && pixel < (size_t)extent.width * extent.height; pixel++) {
        uint8_t rgb[] = {bgra[4 * pixel + 2], bgra[4 * pixel + 1], bgra[4 * pixel]};
        is_written = fwrite(rgb, sizeof rgb, 1, file) == 1;
    }
    if (file == NULL || fclose(file) != 0 || !is_written) {
        perror(path);
        engine_fail("the picture could not be written");
    }
}

void engine_save(struct engine *engine, const struct engine_image *image, const char *path) {
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = (VkDeviceSize)image->extent.width * image->extent.height * 4,
        .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
    };
    VkBuffer buffer = VK_NULL_HANDLE;
    VkMemoryRequirements needs;
    engine_check(vkCreateBuffer(engine->device, &info, NULL, &buffer), "vkCreateBuffer");
    vkGetBufferMemoryRequirements(engine->device, buffer, &needs);
    VkDeviceMemory memory =
        allocate(engine, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    engine_check(vkBindBufferMemory(engine->device, buffer, memory, 0), "vkBindBufferMemory");

    VkBufferImageCopy copy = {
        .imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageExtent = {image->extent.width, image->extent.height, 1},
    };
    VkMemoryBarrier to_host = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    VkCommandBuffer commands = engine_begin_frame(engine);
    vkCmdCopyImageToBuffer(commands, image->image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, buffer, 1, &copy);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL,
                         0, NULL);
    engine_submit_frame(engine);
    engine_check(vkQueueWaitIdle(engine->queue), "vkQueueWaitIdle");

    void *pixels = NULL;
    engine_check(vkMapMemory(engine->device, memory, 0, VK_WHOLE_SIZE, 0, &pixels), "vkMapMemory");
    write_ppm(path, pixels, image->extent);
    vkDestroyBuffer(engine->device, buffer, NULL);
    vkFreeMemory(engine->device, memory, NULL);
}
