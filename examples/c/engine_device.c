// The stand-in engine's instance, validation and device.

#include <stdio.h>
#include <stdlib.h>

#include "engine.h"

enum { MOST_DEVICES = 16, MOST_FAMILIES = 16 };

void engine_fail(const char *message) {
    (void)fprintf(stderr, "error: %s\n", message);
    // Nothing is cleaned up, so handlers that run at exit would find the device in use.
    _Exit(EXIT_FAILURE);
}

void engine_check(VkResult result, const char *call) {
    if (result < VK_SUCCESS) {
        (void)fprintf(stderr, "error: %s failed with VkResult %d\n", call, (int)result);
        _Exit(EXIT_FAILURE);
    }
}

static VKAPI_ATTR VkBool32 VKAPI_CALL report(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                             VkDebugUtilsMessageTypeFlagsEXT type,
                                             const VkDebugUtilsMessengerCallbackDataEXT *data, void *engine) {
    (void)severity;
    (void)fprintf(stderr, "Vulkan says: %s\n", data->pMessage);
    // The layer numbers its messages. What the loader says, such as that some driver is missing, has no number.
    if (data->messageIdNumber != 0 || (type & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT)) {
        ((struct engine *)engine)->validation_messages++;
    }
    return VK_FALSE;
}

static void create_instance(struct engine *engine, bool validate) {
    const char *layer = "VK_LAYER_KHRONOS_validation";
    const char *extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME};
    VkValidationFeatureEnableEXT hazards = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = report,
        .pUserData = engine,
    };
    VkValidationFeaturesEXT features = {
        .sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
        .pNext = &messenger,
        .enabledValidationFeatureCount = 1,
        .pEnabledValidationFeatures = &hazards,
    };
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = ENGINE_API};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    if (validate) {
        info.pNext = &features;
        info.enabledLayerCount = 1;
        info.ppEnabledLayerNames = &layer;
        info.enabledExtensionCount = 2;
        info.ppEnabledExtensionNames = extensions;
    }
    VkResult result = vkCreateInstance(&info, NULL, &engine->instance);
    if (result == VK_ERROR_LAYER_NOT_PRESENT) {
        engine_fail("the Vulkan validation layer is not installed");
    } else if (result == VK_ERROR_INCOMPATIBLE_DRIVER) {
        engine_fail("no Vulkan driver was found");
    }
    engine_check(result, "vkCreateInstance");
#ifdef ENGINE_USES_VOLK
    volkLoadInstance(engine->instance);
#endif
    if (validate) {
        PFN_vkCreateDebugUtilsMessengerEXT create = (PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
            engine->instance, "vkCreateDebugUtilsMessengerEXT");
        engine_check(create(engine->instance, &messenger, NULL, &engine->messenger), "vkCreateDebugUtilsMessengerEXT");
    }
}

// The first device with Vulkan 1.3, and its family for graphics and compute.
static void choose_device(struct engine *engine) {
    const VkQueueFlags wanted = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    VkPhysicalDevice devices[MOST_DEVICES];
    uint32_t device_count = MOST_DEVICES;
    engine_check(vkEnumeratePhysicalDevices(engine->instance, &device_count, devices), "vkEnumeratePhysicalDevices");
    for (uint32_t device = 0; device < device_count; device++) {
        VkPhysicalDeviceProperties properties;
        VkQueueFamilyProperties families[MOST_FAMILIES];
        uint32_t family_count = MOST_FAMILIES;
        vkGetPhysicalDeviceProperties(devices[device], &properties);
        vkGetPhysicalDeviceQueueFamilyProperties(devices[device], &family_count, families);
        for (uint32_t family = 0; family < family_count; family++) {
            if (properties.apiVersion >= ENGINE_API && (families[family].queueFlags & wanted) == wanted) {
                engine->physical = devices[device];
                engine->family = family;
                return;
            }
        }
    }
    engine_fail("no device has Vulkan 1.3");
}

void engine_start(struct engine *engine, bool validate) {
    static const float priority = 1.0F;
    *engine = (struct engine){0};
#ifdef ENGINE_USES_VOLK
    if (volkInitialize() != VK_SUCCESS) {
        engine_fail("the Vulkan loader is not installed");
    }
#endif
    create_instance(engine, validate);
    choose_device(engine);
    engine->queue_info = (VkDeviceQueueCreateInfo){
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = engine->family,
        .queueCount = 1,
        .pQueuePriorities = &priority,
    };
}

VkDeviceCreateInfo engine_device_info(const struct engine *engine, const char *const *extensions, uint32_t count) {
    return (VkDeviceCreateInfo){
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &engine->queue_info,
        .enabledExtensionCount = count,
        .ppEnabledExtensionNames = extensions,
    };
}

void engine_create_device(struct engine *engine, const VkDeviceCreateInfo *info) {
    engine_check(vkCreateDevice(engine->physical, info, NULL, &engine->device), "vkCreateDevice");
#ifdef ENGINE_USES_VOLK
    volkLoadDevice(engine->device);
#endif
    vkGetDeviceQueue(engine->device, engine->family, 0, &engine->queue);
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .queueFamilyIndex = engine->family,
    };
    engine_check(vkCreateCommandPool(engine->device, &pool, NULL, &engine->pool), "vkCreateCommandPool");
    VkCommandBufferAllocateInfo commands = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = engine->pool,
        .commandBufferCount = ENGINE_FRAMES_IN_FLIGHT,
    };
    engine_check(vkAllocateCommandBuffers(engine->device, &commands, engine->commands), "vkAllocateCommandBuffers");
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = VK_FENCE_CREATE_SIGNALED_BIT};
    for (int slot = 0; slot < ENGINE_FRAMES_IN_FLIGHT; slot++) {
        engine_check(vkCreateFence(engine->device, &fence, NULL, &engine->fences[slot]), "vkCreateFence");
    }
}

uint32_t engine_memory_type(const struct engine *engine, uint32_t allowed, VkMemoryPropertyFlags wanted) {
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(engine->physical, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; type++) {
        if ((allowed >> type & 1U) && (memory.memoryTypes[type].propertyFlags & wanted) == wanted) {
            return type;
        }
    }
    engine_fail("no memory type fits");
    return 0;
}

void engine_stop(struct engine *engine) {
    for (int slot = 0; slot < ENGINE_FRAMES_IN_FLIGHT; slot++) {
        vkDestroyFence(engine->device, engine->fences[slot], NULL);
    }
    vkDestroyCommandPool(engine->device, engine->pool, NULL);
    vkDestroyDevice(engine->device, NULL);
    if (engine->messenger != VK_NULL_HANDLE) {
        PFN_vkDestroyDebugUtilsMessengerEXT destroy = (PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
            engine->instance, "vkDestroyDebugUtilsMessengerEXT");
        destroy(engine->instance, engine->messenger, NULL);
    }
    vkDestroyInstance(engine->instance, NULL);
    if (engine->validation_messages != 0) {
        engine_fail("the validation layer reported problems");
    }
}
