// Stands for your engine in both examples: a device, images, frames and a scene. It knows nothing of glowgraph.
// Any failure ends the program with a message.

#ifndef ENGINE_H
#define ENGINE_H

#include <stdbool.h>

#ifdef ENGINE_USES_VOLK
#include <volk.h>
#else
#include <vulkan/vulkan.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define ENGINE_API VK_API_VERSION_1_3
enum { ENGINE_FRAMES_IN_FLIGHT = 2 };

struct engine {
    VkInstance instance;
    VkDebugUtilsMessengerEXT messenger;
    unsigned validation_messages;
    VkPhysicalDevice physical;
    uint32_t family;
    VkDeviceQueueCreateInfo queue_info;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
    VkCommandBuffer commands[ENGINE_FRAMES_IN_FLIGHT];
    VkFence fences[ENGINE_FRAMES_IN_FLIGHT];
    unsigned frames;
};

struct engine_image {
    VkImage image;
    VkImageView view;
    VkDeviceMemory memory;
    VkFormat format;
    VkExtent2D extent;
};

// The images of one size.
struct engine_view {
    struct engine_image scene, glow, target;
};

// engine_device.c

void engine_fail(const char *message);
void engine_check(VkResult result, const char *call);

// Creates the instance, and chooses a physical device. `engine` must not move afterwards.
void engine_start(struct engine *engine, bool validate);
VkDeviceCreateInfo engine_device_info(const struct engine *engine, const char *const *extensions, uint32_t count);
void engine_create_device(struct engine *engine, const VkDeviceCreateInfo *info);
uint32_t engine_memory_type(const struct engine *engine, uint32_t allowed, VkMemoryPropertyFlags wanted);
// Destroys the device and the instance. It fails if the validation layer has reported anything.
void engine_stop(struct engine *engine);

// engine_frame.c

struct engine_view engine_create_view(const struct engine *engine, uint32_t width, uint32_t height);
void engine_destroy_view(const struct engine *engine, const struct engine_view *view);
// Waits until the oldest frame in flight has finished, and begins its command buffer again.
VkCommandBuffer engine_begin_frame(const struct engine *engine);
// Leaves the scene and the glow in VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL.
void engine_draw_lamps(VkCommandBuffer commands, const struct engine_view *view);
void engine_submit_frame(struct engine *engine);
// Waits for all frames, and writes a PPM file of an image in VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL.
void engine_save(struct engine *engine, const struct engine_image *image, const char *path);

#ifdef __cplusplus
}
#endif

#endif
