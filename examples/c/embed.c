// The bloom inside a plain C Vulkan program: embed OUT.ppm [--validate]
//
// All that glowgraph adds lies between the `glowgraph:` comments. The rest, with engine.h, stands for your engine.

#include <stdio.h>
#include <string.h>

#include "engine.h"

#define DRAWN VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
#define SAMPLED VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL

// glowgraph: the header and two helpers. An image is lent with its layouts before and after the bloom.
#include <glowgraph.h>
#define CHECK(call) ((call) == GLOWGRAPH_SUCCESS ? (void)0 : engine_fail(glowgraph_last_error()))
#define LEND(own, before, after) \
    (&(glowgraph_image){.struct_size = sizeof(glowgraph_image), .image = (own).image, .view = (own).view, \
        .format = (own).format, .extent = (own).extent, .layout_before = (before), .layout_after = (after)})
// glowgraph: end

static void create_device(struct engine *engine) {
    // glowgraph: what the device must be created with.
    glowgraph_requirements needs = {.struct_size = sizeof needs};
    CHECK(glowgraph_requirements_query(&needs, vkGetInstanceProcAddr, engine->instance, engine->physical, ENGINE_API));
    VkDeviceCreateInfo info = engine_device_info(engine, needs.extensions, needs.extension_count);
    CHECK(glowgraph_requirements_enable_features(&needs, &info));
    // glowgraph: end
    engine_create_device(engine, &info);
}

static void draw(struct engine *engine, const struct engine_view *view, const char *path) {
    // glowgraph: once.
    glowgraph_context_info lent = {.struct_size = sizeof lent, .get_instance_proc_addr = vkGetInstanceProcAddr,
        .instance = engine->instance, .physical_device = engine->physical, .device = engine->device,
        .api_version = ENGINE_API, .queue_family = engine->family};
    glowgraph_context *context = NULL;
    glowgraph_recorder *bloom = NULL;
    glowgraph_settings settings = {.struct_size = sizeof settings};
    CHECK(glowgraph_context_create(&lent, &context));
    CHECK(glowgraph_recorder_create(context, ENGINE_FRAMES_IN_FLIGHT, &bloom));
    CHECK(glowgraph_settings_default(&settings));
    // glowgraph: end

    VkCommandBuffer commands = engine_begin_frame(engine);
    engine_draw_lamps(commands, view);

    // glowgraph: in each frame.
    glowgraph_images images = {.struct_size = sizeof images,
        .scene = LEND(view->scene, DRAWN, SAMPLED), .glow = LEND(view->glow, DRAWN, SAMPLED),
        .target = LEND(view->target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL)};
    CHECK(glowgraph_recorder_record(bloom, commands, &settings, &images));
    // glowgraph: end

    engine_submit_frame(engine);
    engine_save(engine, &view->target, path);

    // glowgraph: once the device has finished.
    CHECK(glowgraph_recorder_destroy(bloom));
    CHECK(glowgraph_context_destroy(context));
    // glowgraph: end
}

int main(int count, char **arguments) {
    const char *path = NULL;
    bool validate = false;
    bool is_misused = false;
    for (int index = 1; index < count; index++) {
        if (strcmp(arguments[index], "--validate") == 0) {
            validate = true;
        } else {
            is_misused |= path != NULL || arguments[index][0] == '-';
            path = arguments[index];
        }
    }
    if (is_misused || path == NULL) {
        engine_fail("usage: embed OUT.ppm [--validate]");
    }

    struct engine engine;
    engine_start(&engine, validate);
    create_device(&engine);
    struct engine_view view = engine_create_view(&engine, 640, 360);
    draw(&engine, &view, path);
    engine_destroy_view(&engine, &view);
    engine_stop(&engine);
    printf("Wrote %s\n", path);
    return 0;
}
