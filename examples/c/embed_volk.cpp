// The bloom in a C++ engine that loads Vulkan through volk, has its own allocator, and resizes with frames in flight:
// embed_volk OUT.ppm [--validate] [--settings FILE] [--plan]

#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "allocator.hpp"
#include "engine.h"

// After volk.h, which engine.h includes.
#include <glowgraph.h>

namespace {

void check(glowgraph_result result) {
    if (result != GLOWGRAPH_SUCCESS) {
        throw std::runtime_error(glowgraph_last_error());
    }
}

// Any of glowgraph's structs, zeroed and with its size set.
template <typename Struct> Struct blank() {
    Struct value{};
    value.struct_size = sizeof value;
    return value;
}

// No exception may leave a callback.
VkResult allocate(void *allocator, const glowgraph_memory_request *request, glowgraph_allocation *allocation) noexcept {
    Allocator::Range range{};
    const VkResult result = static_cast<Allocator *>(allocator)->allocate(request->requirements, range);
    if (result == VK_SUCCESS) {
        allocation->memory = range.block->memory;
        allocation->offset = range.offset;
        allocation->handle = range.block;
        std::cout << "Allocated " << request->requirements.size << " bytes at " << range.offset << '\n';
    }
    return result;
}

void release(void *allocator, const glowgraph_allocation *allocation) noexcept {
    static_cast<Allocator *>(allocator)->release(static_cast<Allocator::Block *>(allocation->handle));
}

void print(void * /*user_data*/, glowgraph_severity severity, const char *text) noexcept {
    (severity == GLOWGRAPH_SEVERITY_INFO ? std::cout : std::cerr) << "glowgraph: " << text << '\n';
}

glowgraph_image lend(const engine_image &own, VkImageLayout before, VkImageLayout after) {
    auto image = blank<glowgraph_image>();
    image.image = own.image;
    image.view = own.view;
    image.format = own.format;
    image.extent = own.extent;
    image.layout_before = before;
    image.layout_after = after;
    return image;
}

// With the stages before and after, the barriers wait for no more than they must.
glowgraph_image lend_drawn(const engine_image &own) {
    auto image = lend(own, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    image.stages_before = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
    image.access_before = VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT;
    image.stages_after = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
    image.access_after = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
    return image;
}

// The bloom of one view. The device must have finished with it before it is destroyed.
class Bloom {
public:
    Bloom(const engine &owner, Allocator &allocator) {
        auto info = blank<glowgraph_context_info>();
        info.get_instance_proc_addr = vkGetInstanceProcAddr;
        info.instance = owner.instance;
        info.physical_device = owner.physical;
        info.device = owner.device;
        info.api_version = ENGINE_API;
        info.queue_family = owner.family;
        info.allocate_memory = allocate;
        info.free_memory = release;
        info.memory_user_data = &allocator;
        info.on_message = print;

        glowgraph_context *context = nullptr;
        check(glowgraph_context_create(&info, &context));
        context_.reset(context);
        glowgraph_recorder *recorder = nullptr;
        check(glowgraph_recorder_create(context, ENGINE_FRAMES_IN_FLIGHT, &recorder));
        recorder_.reset(recorder);
    }

    void record(VkCommandBuffer commands, const glowgraph_settings &settings, const engine_view &view) {
        with_images(view, [&](const glowgraph_images &images) {
            check(glowgraph_recorder_record(recorder_.get(), commands, &settings, &images));
        });
    }

    std::string plan(const glowgraph_settings &settings, const engine_view &view) {
        std::vector<char> text;
        with_images(view, [&](const glowgraph_images &images) {
            size_t size = 0;
            check(glowgraph_recorder_plan_text(recorder_.get(), &settings, &images, &size, nullptr));
            text.resize(size);
            check(glowgraph_recorder_plan_text(recorder_.get(), &settings, &images, &size, text.data()));
        });
        return text.data();
    }

private:
    template <typename Use> static void with_images(const engine_view &view, Use use) {
        const auto scene = lend_drawn(view.scene);
        const auto glow = lend_drawn(view.glow);
        const auto target = lend(view.target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
        auto images = blank<glowgraph_images>();
        images.scene = &scene;
        images.glow = &glow;
        images.target = &target;
        use(images);
    }

    struct Destroy {
        void operator()(glowgraph_context *context) const { glowgraph_context_destroy(context); }
        void operator()(glowgraph_recorder *recorder) const { glowgraph_recorder_destroy(recorder); }
    };

    std::unique_ptr<glowgraph_context, Destroy> context_;
    std::unique_ptr<glowgraph_recorder, Destroy> recorder_;
};

struct Options {
    std::string output;
    std::string settings = LOOK_FILE;
    bool validate = false;
    bool prints_plan = false;
};

Options parse(const std::vector<std::string> &arguments) {
    const char *usage = "usage: embed_volk OUT.ppm [--validate] [--settings FILE] [--plan]";
    Options options;
    for (auto next = arguments.begin(); next != arguments.end(); ++next) {
        if (*next == "--validate") {
            options.validate = true;
        } else if (*next == "--plan") {
            options.prints_plan = true;
        } else if (*next == "--settings" && next + 1 != arguments.end()) {
            options.settings = *++next;
        } else if (options.output.empty() && (*next)[0] != '-') {
            options.output = *next;
        } else {
            throw std::runtime_error(usage);
        }
    }
    if (options.output.empty()) {
        throw std::runtime_error(usage);
    }
    return options;
}

void create_device(engine &owner) {
    auto needs = blank<glowgraph_requirements>();
    check(glowgraph_requirements_query(&needs, vkGetInstanceProcAddr, owner.instance, owner.physical, ENGINE_API));
    VkDeviceCreateInfo info = engine_device_info(&owner, needs.extensions, needs.extension_count);
    check(glowgraph_requirements_enable_features(&needs, &info));
    engine_create_device(&owner, &info);
}

// Nothing waits at the resize. The recorder sees the new size, and frees its old images when their frames are done.
void draw(engine &owner, const glowgraph_settings &settings, const Options &options) {
    Allocator allocator(owner);
    Bloom bloom(owner, allocator);
    const std::vector<engine_view> views{engine_create_view(&owner, 480, 270), engine_create_view(&owner, 640, 360)};
    try {
        for (const engine_view &view : views) {
            for (int frame = 0; frame <= ENGINE_FRAMES_IN_FLIGHT; frame++) {
                VkCommandBuffer commands = engine_begin_frame(&owner);
                engine_draw_lamps(commands, &view);
                bloom.record(commands, settings, view);
                engine_submit_frame(&owner);
            }
        }
    } catch (...) {
        vkDeviceWaitIdle(owner.device);
        throw;
    }
    engine_save(&owner, &views.back().target, options.output.c_str());
    if (options.prints_plan) {
        std::cout << bloom.plan(settings, views.back());
    }
    for (const engine_view &view : views) {
        engine_destroy_view(&owner, &view);
    }
}

} // namespace

int main(int count, char **arguments) {
    try {
        const Options options = parse({arguments + 1, arguments + count});
        auto settings = blank<glowgraph_settings>();
        check(glowgraph_settings_load(&settings, options.settings.c_str()));

        engine owner{};
        engine_start(&owner, options.validate);
        create_device(owner);
        draw(owner, settings, options);
        engine_stop(&owner);
        std::cout << "Wrote " << options.output << '\n';
    } catch (const std::exception &error) {
        engine_fail(error.what());
    }
    return 0;
}
