// What only a real C compiler can show: that it lays out the structs as the library does, and that an error comes back
// as a code, also from a destructor at exit. It needs no device.

#include <glowgraph.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(condition, #condition)

static void expect(int is_met, const char *condition) {
    if (!is_met) {
        (void)fprintf(stderr, "not true: %s\nthe last error: %s\n", condition, glowgraph_last_error());
        _Exit(EXIT_FAILURE);
    }
}

static int failed(glowgraph_result result, glowgraph_result code, const char *cause) {
    return result == code && strstr(glowgraph_last_error(), cause) != NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL find_nothing(VkInstance instance, const char *name) {
    (void)instance;
    (void)name;
    return NULL;
}

// By now the thread's own destructors have run.
static void fail_at_exit(void) {
    EXPECT(failed(glowgraph_settings_default(NULL), GLOWGRAPH_ERROR_NULL, "`settings` is null"));
}

int main(void) {
    uint32_t version = 0;
    EXPECT(strcmp(glowgraph_last_error(), "") == 0);
    EXPECT(glowgraph_get_version(&version) == GLOWGRAPH_SUCCESS && version == GLOWGRAPH_VERSION);

    glowgraph_settings settings = {.struct_size = sizeof settings};
    const char file[] = "technique = 'atomic'\nghost_ring_radius = 0.5\ntint = [1, 2, 3]";
    EXPECT(glowgraph_settings_from_text(&settings, file, sizeof file) == GLOWGRAPH_SUCCESS);
    EXPECT(settings.technique == GLOWGRAPH_TECHNIQUE_ATOMIC && settings.intensity == GLOWGRAPH_UNSET);
    EXPECT(settings.tint[2] == 3.0F && settings.ghost_ring_radius == 0.5F);
    EXPECT(glowgraph_settings_apply_preset(&settings, GLOWGRAPH_PRESET_CINEMA) == GLOWGRAPH_SUCCESS);
    EXPECT(settings.technique == GLOWGRAPH_TECHNIQUE_CONVOLUTION);
    EXPECT(failed(glowgraph_settings_apply_preset(&settings, (glowgraph_preset)99), GLOWGRAPH_ERROR_INVALID_VALUE,
                  "`preset` is 99"));
    settings.level_tints[7][2] = 17.0F;
    EXPECT(failed(glowgraph_settings_validate(&settings), GLOWGRAPH_ERROR_INVALID_VALUE, "17.0]]"));

    glowgraph_context *context = NULL;
    glowgraph_context_info info = {
        .get_instance_proc_addr = find_nothing,
        .instance = (VkInstance)&version,
        .physical_device = (VkPhysicalDevice)&version,
        .device = (VkDevice)&version,
        .api_version = VK_API_VERSION_1_3,
    };
    EXPECT(failed(glowgraph_context_create(&info, &context), GLOWGRAPH_ERROR_STRUCT_SIZE, "is not initialised"));
    info.struct_size = sizeof info;
    EXPECT(failed(glowgraph_context_create(&info, &context), GLOWGRAPH_ERROR_MISSING_FUNCTION, "gave null for vk"));
    EXPECT(atexit(fail_at_exit) == 0);
    return 0;
}
