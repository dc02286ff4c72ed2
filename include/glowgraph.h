// glowgraph: real-time bloom and glare for a Vulkan renderer, recorded into your command buffer.
// For C99 and C++. MIT OR Apache-2.0. docs/c.md walks through it, and examples/c has whole programs.
//
//   1. glowgraph_requirements_query says what to create your device with.
//   2. glowgraph_context_create takes your device, and glowgraph_recorder_create makes a recorder for each view.
//   3. glowgraph_settings_default or glowgraph_settings_load gives the look.
//   4. glowgraph_recorder_record records the bloom in each frame.
//
// Structs
//   Fill a struct with zeros, set its `struct_size` to its sizeof, and then set what you need:
//
//       glowgraph_images images = {.struct_size = sizeof images, .scene = &scene, .target = &target};
//
//   Structs only grow at their ends, so your program keeps working with later libraries without a recompile.
//   Any VkBool32 that is not 0 is true.
//
// Errors
//   Every function but glowgraph_last_error returns a code. A null pointer, a wrong `struct_size`, a value out of
//   range and a missing Vulkan function are errors, and after an error your structs are as they were. As in Vulkan, a
//   pointer or a handle that is not null is trusted, and so is what you say of an image. If malloc fails, the program
//   ends.
//
// Text and lists
//   Text and paths are UTF-8. On Windows, a path that is not valid UTF-8 is read in the process's code page.
//   A function with `size` and `text` works like Vulkan's lists. With a null `text`, it sets `*size` to the bytes that
//   it needs, the final zero included. Otherwise `*size` must be the size of your buffer. So it is with `count` and
//   `list`, in items.
//
// Lifetimes
//   No pointer to a struct or to text is kept after a call returns. What you lend to a context must last until it and
//   its recorders are destroyed, in any order. Images and buffers must last until the device has finished the
//   recordings that use them. glowgraph destroys nothing of yours, and it never submits or waits.
//
// Threads
//   Any function can be called on any thread, and glowgraph starts none. Threads can share a context, and can use
//   different recorders at once. One recorder takes one call at a time, and a second gets GLOWGRAPH_ERROR_BUSY.
//   No call may be using an object while you destroy it.
//
// Callbacks
//   They run inside your calls, on your thread, so they run on several threads at once if your calls do. They must
//   return: no exception and no longjmp may leave them. They must not call glowgraph with a context or a recorder.

#ifndef GLOWGRAPH_H
#define GLOWGRAPH_H

// scripts/generate-header.sh writes this file from capi/src. Change it there.

#include <stddef.h>
#include <stdint.h>

// With volk, include volk.h first. Any version from 1.3 on will do, also for a Vulkan 1.2 device.
#include <vulkan/vulkan_core.h>

/// The value of an optional setting that is off.
#define GLOWGRAPH_UNSET (-1.0F)

/// The version of this header.
#define GLOWGRAPH_VERSION_MAJOR 0

#define GLOWGRAPH_VERSION_MINOR 1

#define GLOWGRAPH_VERSION_PATCH 0

/// All three in one number, which is higher in each later version.
#define GLOWGRAPH_VERSION (((GLOWGRAPH_VERSION_MAJOR * 1000000) + (GLOWGRAPH_VERSION_MINOR * 1000)) + GLOWGRAPH_VERSION_PATCH)

/// What a function returns. Later libraries may add errors.
typedef enum {
    GLOWGRAPH_SUCCESS = 0,
    /// A pointer or a handle that is needed is null.
    GLOWGRAPH_ERROR_NULL = 1,
    /// A struct's `struct_size` is not set, or is that of a newer header than this library's.
    GLOWGRAPH_ERROR_STRUCT_SIZE = 2,
    /// A value is out of range, or does not go with another.
    GLOWGRAPH_ERROR_INVALID_VALUE = 3,
    /// `vkGetInstanceProcAddr` or `vkGetDeviceProcAddr` gave null for a function that is needed.
    GLOWGRAPH_ERROR_MISSING_FUNCTION = 4,
    /// The device lacks a version, an extension, a feature, a format or a limit.
    GLOWGRAPH_ERROR_UNSUPPORTED = 5,
    /// A settings file cannot be read or written, or the text of some settings is wrong.
    GLOWGRAPH_ERROR_SETTINGS_TEXT = 6,
    /// Your buffer is too small for the text or the list.
    GLOWGRAPH_ERROR_BUFFER_TOO_SMALL = 7,
    /// Vulkan, or your memory callback, ran out of memory.
    GLOWGRAPH_ERROR_OUT_OF_MEMORY = 8,
    /// The device was lost. Destroy the context and its recorders.
    GLOWGRAPH_ERROR_DEVICE_LOST = 9,
    /// Vulkan, or your memory callback, failed in another way.
    GLOWGRAPH_ERROR_VULKAN = 10,
    /// Another call is using the recorder.
    GLOWGRAPH_ERROR_BUSY = 11,
    /// A bug in glowgraph. If the call was given a recorder, destroy that.
    GLOWGRAPH_ERROR_INTERNAL = 12,
    GLOWGRAPH_RESULT_MAX_ENUM = 2147483647,
} glowgraph_result;

/// How much a message matters.
typedef enum {
    /// A recorder has built its images anew, and says why. One of these in every frame is a mistake to look into.
    GLOWGRAPH_SEVERITY_INFO = 0,
    /// The call goes on, but something deserves a look.
    GLOWGRAPH_SEVERITY_WARNING = 1,
    /// Something failed. If it was the call itself, `glowgraph_last_error` will give the same text.
    GLOWGRAPH_SEVERITY_ERROR = 2,
    GLOWGRAPH_SEVERITY_MAX_ENUM = 2147483647,
} glowgraph_severity;

/// How the halo is made.
typedef enum {
    /// A round halo with a bright core and a long tail, which neither loses nor makes light.
    GLOWGRAPH_TECHNIQUE_NATURAL = 0,
    /// Four blurred levels added to the scene and clamped: the display-referred look.
    GLOWGRAPH_TECHNIQUE_PYRAMID = 1,
    /// One small blur of a low-resolution glow.
    GLOWGRAPH_TECHNIQUE_GLOW_MAP = 2,
    /// A radius for each emitter, spread through an integer image.
    GLOWGRAPH_TECHNIQUE_ATOMIC = 3,
    /// Blits and additive blending alone.
    GLOWGRAPH_TECHNIQUE_FIXED_FUNCTION = 4,
    /// The glow convolved with a kernel image, or with the starburst of a lens's aperture.
    GLOWGRAPH_TECHNIQUE_CONVOLUTION = 5,
    GLOWGRAPH_TECHNIQUE_MAX_ENUM = 2147483647,
} glowgraph_technique;

/// What glows.
typedef enum {
    /// The glow image; without one, the whole scene.
    GLOWGRAPH_SOURCE_GLOW = 0,
    /// What the scene has above the threshold.
    GLOWGRAPH_SOURCE_THRESHOLD = 1,
    /// The brighter of the two in each channel, so that no lamp counts twice.
    GLOWGRAPH_SOURCE_BOTH = 2,
    GLOWGRAPH_SOURCE_MAX_ENUM = 2147483647,
} glowgraph_source;

/// How a halo's light falls off with distance.
typedef enum {
    /// A soft core with the tail that `tail` says.
    GLOWGRAPH_PROFILE_USUAL = 0,
    /// The glare of a young human eye, by the CIE's function of 1999: a sharp core and a wide veil.
    GLOWGRAPH_PROFILE_EYE = 1,
    GLOWGRAPH_PROFILE_MAX_ENUM = 2147483647,
} glowgraph_profile;

/// What becomes of light that reaches the frame's edge.
typedef enum {
    /// It comes back, so no light is lost and an even glow stays even.
    GLOWGRAPH_BORDER_MIRROR = 0,
    /// It leaves, so a lamp at the edge has the same halo as one in the middle.
    GLOWGRAPH_BORDER_OPEN = 1,
    /// Left and right join, for a panorama. Top and bottom mirror.
    GLOWGRAPH_BORDER_WRAP = 2,
    GLOWGRAPH_BORDER_MAX_ENUM = 2147483647,
} glowgraph_border;

/// How halo and scene combine.
typedef enum {
    /// The halo is added.
    GLOWGRAPH_COMPOSITE_ADDITIVE = 0,
    /// The halo's light is taken from the pixels that glow. Intensities above 1 count as 1.
    GLOWGRAPH_COMPOSITE_ENERGY_CONSERVING = 1,
    /// The halo is added where the scene is below 1, the more the darker it is.
    GLOWGRAPH_COMPOSITE_SCREEN = 2,
    GLOWGRAPH_COMPOSITE_MAX_ENUM = 2147483647,
} glowgraph_composite;

/// How scene values become display values. For scRGB and HDR10, see `glowgraph_hdr_look` too.
typedef enum {
    /// Clips.
    GLOWGRAPH_TONE_MAP_NONE = 0,
    /// A fit of the ACES reference and sRGB output transforms.
    GLOWGRAPH_TONE_MAP_ACES = 1,
    /// AgX, whose highlights go to white without turning in hue.
    GLOWGRAPH_TONE_MAP_AGX = 2,
    /// Khronos PBR Neutral, which keeps base colours true. It darkens dim greys, and faint halos with them.
    GLOWGRAPH_TONE_MAP_NEUTRAL = 3,
    /// The default. It leaves values up to 0.7 as they are, and eases brighter ones towards white with
    /// their hue kept.
    GLOWGRAPH_TONE_MAP_SHOULDER = 4,
    GLOWGRAPH_TONE_MAP_MAX_ENUM = 2147483647,
} glowgraph_tone_map;

/// How a lens-dirt texture is laid over a frame of another shape.
typedef enum {
    /// All of it is stretched over the frame.
    GLOWGRAPH_DIRT_FIT_STRETCH = 0,
    /// It keeps its shape and covers the frame, and what is left over on both sides is cropped.
    GLOWGRAPH_DIRT_FIT_COVER = 1,
    GLOWGRAPH_DIRT_FIT_MAX_ENUM = 2147483647,
} glowgraph_dirt_fit;

/// What scRGB and HDR10 make of the tone mapper. With `GLOWGRAPH_TONE_MAP_NONE`, both clip at the peak.
typedef enum {
    /// One curve for every tone mapper: linear up to paper white, then rolling off to the peak.
    GLOWGRAPH_HDR_LOOK_LINEAR = 0,
    /// The tone mapper's own look, with its highlights let out to the peak.
    GLOWGRAPH_HDR_LOOK_MATCHED = 1,
    GLOWGRAPH_HDR_LOOK_MAX_ENUM = 2147483647,
} glowgraph_hdr_look;

/// What the target's values mean.
typedef enum {
    /// `LINEAR` for a float format or in place, and `SRGB` otherwise.
    GLOWGRAPH_ENCODING_AUTO = 0,
    /// Scene light, with no exposure, tone mapping or dither: for a tone mapper of your own.
    GLOWGRAPH_ENCODING_LINEAR = 1,
    /// For an ordinary display. `_SRGB` and `_UNORM` targets get the same bytes.
    GLOWGRAPH_ENCODING_SRGB = 2,
    /// Linear Rec. 709 with 1 at 80 nits, in a float target.
    GLOWGRAPH_ENCODING_SCRGB = 3,
    /// Rec. 2020 with the PQ curve.
    GLOWGRAPH_ENCODING_HDR10 = 4,
    GLOWGRAPH_ENCODING_MAX_ENUM = 2147483647,
} glowgraph_encoding;

/// Whether a recording ends with a halo texture. The two kinds differ only for detail that a small image cannot hold:
/// the finest level of a very sharp halo, and the core of a kernel image.
typedef enum {
    /// It ends with the composite.
    GLOWGRAPH_HALO_KIND_NONE = 0,
    /// The texture stays small. That detail's light is all there, spread over a few more pixels.
    GLOWGRAPH_HALO_KIND_SMALL = 1,
    /// For that detail, the texture grows to the frame's size.
    GLOWGRAPH_HALO_KIND_EXACT = 2,
    GLOWGRAPH_HALO_KIND_MAX_ENUM = 2147483647,
} glowgraph_halo_kind;

/// A look to start from, for `glowgraph_settings_apply_preset`.
typedef enum {
    /// A soft, round halo and nothing else: the default settings.
    GLOWGRAPH_PRESET_CLEAN = 0,
    /// The glare of a human eye: a sharp core in a wide veil.
    GLOWGRAPH_PRESET_EYE = 1,
    /// A film camera's lens: a starburst, by convolution, and ghosts.
    GLOWGRAPH_PRESET_CINEMA = 2,
    /// A wide halo, one long blue streak and cool ghosts.
    GLOWGRAPH_PRESET_ANAMORPHIC = 3,
    /// A strong, dense halo that turns violet as it fades.
    GLOWGRAPH_PRESET_NEON = 4,
    /// A warm haze, the cross of a star filter, and colourful ghosts with a ring.
    GLOWGRAPH_PRESET_RETRO = 5,
    GLOWGRAPH_PRESET_MAX_ENUM = 2147483647,
} glowgraph_preset;

/// What one value of a setting is. Later libraries may add kinds, for settings that your struct does not have.
typedef enum {
    /// A `VkBool32`.
    GLOWGRAPH_SETTING_KIND_FLAG = 0,
    /// An enum or a `uint32_t`, which is one of the `choice_values`.
    GLOWGRAPH_SETTING_KIND_CHOICE = 1,
    /// A `uint32_t`.
    GLOWGRAPH_SETTING_KIND_WHOLE = 2,
    /// A `float`.
    GLOWGRAPH_SETTING_KIND_NUMBER = 3,
    /// A `float`, which is off when it is `GLOWGRAPH_UNSET`.
    GLOWGRAPH_SETTING_KIND_OPTIONAL = 4,
    /// Three `float`s of linear red, green and blue.
    GLOWGRAPH_SETTING_KIND_COLOR = 5,
    GLOWGRAPH_SETTING_KIND_MAX_ENUM = 2147483647,
} glowgraph_setting_kind;

/// Your device, with the pipelines that its recorders share.
typedef struct glowgraph_context glowgraph_context;

/// Records the bloom for one view, and owns the images in between.
typedef struct glowgraph_recorder glowgraph_recorder;

/// What the allocate callback is asked for. The bloom never maps memory.
typedef struct {
    /// The library's. Later libraries may pass a longer struct.
    size_t struct_size;
    /// For debugging. It lasts until the callback returns.
    const char *name;
    /// Each memory type in it is device-local. Size and alignment are multiples of `bufferImageGranularity`, so you
    /// need not know what the memory will hold. Several images share it, so do not dedicate it to one.
    VkMemoryRequirements requirements;
} glowgraph_memory_request;

/// A range of device memory.
typedef struct {
    /// The library's. Leave it as it is.
    size_t struct_size;
    VkDeviceMemory memory;
    VkDeviceSize offset;
    /// Whatever you need in order to free it, such as a `VmaAllocation`.
    void *handle;
} glowgraph_allocation;

/// Fills in `allocation` and returns `VK_SUCCESS`, or returns an error such as `VK_ERROR_OUT_OF_DEVICE_MEMORY`.
typedef VkResult (*glowgraph_allocate_callback)(void *user_data,
                                                const glowgraph_memory_request *request,
                                                glowgraph_allocation *allocation);

/// Takes an allocation back. The device has finished with it.
typedef void (*glowgraph_free_callback)(void *user_data, const glowgraph_allocation *allocation);

/// Is told what happens on a context and its recorders. `text` lasts until the callback returns.
typedef void (*glowgraph_message_callback)(void *user_data, glowgraph_severity severity, const char *text);

/// What you lend to a context. All of it must last until the context and its recorders are destroyed.
typedef struct {
    size_t struct_size;
    /// Every Vulkan function is found through this. The library links no loader.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    /// It must have been created with the `glowgraph_requirements`.
    VkDevice device;
    /// The `apiVersion` that the instance was created with: `VK_API_VERSION_1_2` or later.
    uint32_t api_version;
    /// The family, with graphics and compute, of the command buffers that you will record into.
    uint32_t queue_family;
    /// Optional. Pipelines are created through it, and glowgraph leaves its locking to the driver.
    VkPipelineCache pipeline_cache;
    /// Whether to name objects and label passes for debuggers. The instance must have `VK_EXT_debug_utils`.
    VkBool32 labels;
    /// Whether the device has the feature `multiview` enabled. Images with layers need it.
    VkBool32 multiview;
    /// Optional, both or neither. Without them, memory comes from `vkAllocateMemory`.
    glowgraph_allocate_callback allocate_memory;
    glowgraph_free_callback free_memory;
    void *memory_user_data;
    /// Optional.
    glowgraph_message_callback on_message;
    void *message_user_data;
} glowgraph_context_info;

/// What `glowgraph_halo`, in glowgraph.glsl and glowgraph.hlsl, needs beside the texture. They can change in each
/// frame. Give the shader these 48 bytes as they are, in push constants or a uniform buffer. This struct never grows.
typedef struct {
    /// Where the view lies in the texture: its corner and its size, from 0 to 1.
    float rect[4];
    /// The least and the most coordinates to sample at. Further out, the texture may hold anything.
    float bounds[4];
    /// Multiplies the sample.
    float gain[3];
    /// How many bilinear taps make a sample: 1, or 4 where thin rays must be enlarged smoothly.
    uint32_t taps;
} glowgraph_halo_numbers;

/// A halo that a recording leaves for your own shader. The recorder owns it.
///
/// Commands can sample it from that recording up to the next, on the same queue, with no barrier of yours. They count
/// as part of that recording. The handles change only when the recorder goes over to another build.
typedef struct {
    size_t struct_size;
    /// It has the `SAMPLED` usage, and as many layers as the scene.
    VkImage image;
    /// Of all of it: `VK_IMAGE_VIEW_TYPE_2D`, or `VK_IMAGE_VIEW_TYPE_2D_ARRAY` for stereo.
    VkImageView view;
    /// For your descriptor.
    VkImageLayout layout;
    /// A float format that a linear sampler can filter.
    VkFormat format;
    /// It has a margin around the view, so take coordinates from `numbers`.
    VkExtent2D extent;
    glowgraph_halo_numbers numbers;
} glowgraph_halo_texture;

/// The look of the bloom. Start from `glowgraph_settings_default` or a file, since zeros are not valid here.
/// Each field has the name of its key in a settings file.
///
/// Numbers can change in every frame. These take a rebuild: the enums, the divisors, `streaks`, `ghosts`, `enabled`,
/// `dither`, `per_emitter_radius`, and setting or unsetting `stretch` or a limit. `glowgraph_settings_table` has all
/// that as data.
typedef struct {
    size_t struct_size;
    /// Whether there is any bloom. Without it, only the output pass runs.
    VkBool32 enabled;
    glowgraph_technique technique;
    glowgraph_source source;
    /// The brightness above which the scene glows, when it is a source: 0 to 10000.
    float threshold;
    /// How far on either side of the threshold glow fades in, as a share of the threshold: 0 to 1.
    float knee;
    /// Natural: holds lone pixels to about this brightness. 0.01 to 10000, or `GLOWGRAPH_UNSET`.
    float firefly_limit;
    /// No pixel glows brighter than this, and its hue is kept. 0.01 to 1e6, or `GLOWGRAPH_UNSET`.
    float highlight_limit;
    /// Whether the threshold and the limits are held against the scene after `exposure`.
    VkBool32 exposed_threshold;
    /// The halo's gain: 0 to 16. `GLOWGRAPH_UNSET` is 0.3 for natural and convolution, and 1 for the others.
    float intensity;
    /// Natural, atomic and convolution: the halo's width, as a multiple of the usual. 0.0625 to 16.
    float radius;
    /// Natural: whether the glow's alpha gives each emitter a radius, as glowgraph.glsl and glowgraph.hlsl write it.
    VkBool32 per_emitter_radius;
    /// Natural only.
    glowgraph_profile profile;
    /// Natural with the eye's profile: the degrees over the frame's height, 1 to 180.
    float field_of_view;
    /// Natural with the usual profile: from 0, a compact halo, to 1, a long veil.
    float tail;
    /// Natural: the halo's width over its height. 0.125 to 8, or `GLOWGRAPH_UNSET`.
    float stretch;
    /// Natural and convolution only.
    glowgraph_border border;
    /// Multiplies the halo. Each tint is in linear RGB, from 0 to 16.
    float tint[3];
    /// Natural: the weight of each octave of width, narrowest first. 0 to 16, and not all 0.
    float level_weights[8];
    /// Natural: the tint of each of those octaves.
    float level_tints[8][3];
    /// Natural and convolution: how strongly the lens dirt lights up, 0 to 64.
    float dirt_intensity;
    /// Natural and convolution only.
    glowgraph_composite composite;
    /// In stops, -24 to 24. Linear output is not exposed.
    float exposure;
    /// Linear output ignores it.
    glowgraph_tone_map tone_map;
    /// Whether 8- and 10-bit targets are dithered.
    VkBool32 dither;
    /// scRGB and HDR10: the nits of a scene value of 1, from 10 to 1000.
    float paper_white;
    /// scRGB and HDR10: the nits of the display's brightest white, from 100 to 10000.
    float peak_brightness;
    /// Glow map: the frame's size over the map's, 1 to 16.
    uint32_t glow_map_divisor;
    /// Atomic: the radius in texels of a magnitude of 1, from 0 to 96.
    float atomic_texels;
    /// Atomic: the taps on each side of the centre, 1 to 16.
    uint32_t atomic_taps;
    /// Convolution: the frame's size over the convolution's. 1, 2, 4 or 8.
    uint32_t kernel_divisor;
    /// The blades of the lens's aperture, 3 to 16. It shapes the ghosts, and the convolution's starburst.
    uint32_t aperture_blades;
    /// The degrees by which the aperture is turned anticlockwise, -360 to 360.
    float aperture_rotation;
    /// From 0, straight blades and sharp rays, to 1, a circle with no rays.
    float aperture_roundness;
    /// Dust in the aperture, 0 to 1. It gives the starburst a corona of fine needles.
    float aperture_dust;
    /// Scratches across the aperture, 0 to 1. Each gives the starburst a faint ray.
    float aperture_scratches;
    /// Picks where the dust and the scratches lie: 0 to 16777215.
    uint32_t aperture_seed;
    /// From 0, a grey starburst, to 1, the colours that daylight is split into.
    float aperture_dispersion;
    /// Natural: how many lines of light go through each lamp, 0 to 8.
    uint32_t streaks;
    /// The light in all the streaks, as a share of that in the halo: 0 to 16.
    float streak_intensity;
    /// The first streak's degrees anticlockwise from the horizontal, -360 to 360.
    float streak_angle;
    /// How far a streak reaches on each side of its lamp, in frame heights: 0.02 to 4.
    float streak_length;
    /// Multiplies the streaks.
    float streak_tint[3];
    /// From -1, where the streaks' tips are blue, to 1, where they are red.
    float streak_color_shift;
    /// Natural and convolution: how many reflections of each lamp lie on its line through the centre, 0 to 8.
    uint32_t ghosts;
    /// The light in all the ghosts, as a share of that in the halo: 0 to 16.
    float ghost_intensity;
    /// How far the ghosts are spread along their line: 0 to 2.
    float ghost_spacing;
    /// The radius of a ghost that is as far from the centre as its lamp, in frame heights: 0.05 to 0.3.
    float ghost_size;
    /// The tint of each ghost.
    float ghost_tints[8][3];
    /// The width of the ghosts' colour fringes: 0 to 1.
    float ghost_fringe;
    /// The light in a ring around the lens's centre, as a share of that in the ghosts: 0 to 4.
    float ghost_ring;
    /// That ring's inner radius, in frame heights: 0.1 to 1.
    float ghost_ring_radius;
    /// The ghosts' centre, in frame heights right and down from the middle: -16 to 16. Of two layers, the second has x
    /// mirrored.
    float lens_center[2];
    /// Natural and convolution only.
    glowgraph_dirt_fit dirt_fit;
    /// scRGB and HDR10 only.
    glowgraph_hdr_look hdr_look;
} glowgraph_settings;

/// One of your images: 2D, with one mip and one sample. The recorder writes the barriers before and after it is used.
typedef struct {
    size_t struct_size;
    VkImage image;
    /// A view of all of it. If this is null, each recording creates one.
    VkImageView view;
    /// The view's, which may differ from the image's.
    VkFormat format;
    VkExtent2D extent;
    /// For stereo: a layer for each eye, with a `VK_IMAGE_VIEW_TYPE_2D_ARRAY` view. 0 counts as 1.
    uint32_t layers;
    /// The layout that the bloom finds it in. `VK_IMAGE_LAYOUT_UNDEFINED` discards all of it.
    VkImageLayout layout_before;
    /// The layout to leave it in.
    VkImageLayout layout_after;
    /// Optional, for a narrower barrier: its last use. With no stages, the barrier waits for everything.
    /// To wait for nothing, give `VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT`.
    VkPipelineStageFlags2 stages_before;
    VkAccessFlags2 access_before;
    /// Optional, for a narrower barrier: its next use. With no stages, the barrier holds up everything.
    /// To hold up nothing, give `VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT`.
    VkPipelineStageFlags2 stages_after;
    VkAccessFlags2 access_after;
    /// Optional: how it was created. More than one sample, or the lack of a usage that the bloom needs, is then an
    /// error.
    VkSampleCountFlags samples;
    VkImageUsageFlags usage;
} glowgraph_image;

/// One float in a buffer of yours, which has the `TRANSFER_SRC` usage.
typedef struct {
    size_t struct_size;
    VkBuffer buffer;
    /// A multiple of 4. Changing it takes a rebuild.
    VkDeviceSize offset;
    /// Optional, as in `glowgraph_image`.
    VkPipelineStageFlags2 stages_before;
    VkAccessFlags2 access_before;
    VkPipelineStageFlags2 stages_after;
    VkAccessFlags2 access_after;
} glowgraph_buffer;

/// What one recording reads and writes. Only `scene` and `target` are needed. Each image that is read needs the
/// `SAMPLED` usage.
typedef struct {
    size_t struct_size;
    /// Linear light.
    const glowgraph_image *scene;
    /// The light that glows, at any size. Without it, the whole scene glows.
    const glowgraph_image *glow;
    /// Another image of the scene's size or larger, with the `COLOR_ATTACHMENT` usage.
    const glowgraph_image *target;
    /// A lens-dirt texture.
    const glowgraph_image *dirt;
    /// Where halos may fall: its red channel multiplies them.
    const glowgraph_image *mask;
    /// For the convolution: the halo of one lamp, at most 4096 texels a side. Without it, the aperture makes one.
    const glowgraph_image *kernel;
    /// Change this whenever the kernel has new contents.
    uint64_t kernel_version;
    /// The only part of the images that is read and written, for split screen and dynamic resolution.
    const VkRect2D *viewport;
    /// The part of the target that the view is stretched over. Without it, the view keeps its share of the target.
    const VkRect2D *target_viewport;
    /// The largest viewport to come. With it, a viewport's size can change without a rebuild.
    VkExtent2D largest_viewport;
    /// The narrowest radius to come. Without it, a halo gets no sharper than the last build allows.
    float narrowest_radius;
    /// What you have multiplied the scene and the glow by, from 1e-9 to 1e9. 0 means that you have not.
    float pre_exposure;
    /// A further pre-exposure that the device has: the red of a 1x1 image, or a float in a buffer, but not both.
    const glowgraph_image *pre_exposure_image;
    const glowgraph_buffer *pre_exposure_buffer;
    glowgraph_encoding encoding;
    /// Whether to blend the halo onto the scene, which then needs the `COLOR_ATTACHMENT` usage. `target` is ignored.
    VkBool32 in_place;
    /// Whether scene and target have premultiplied alpha. Otherwise the target's alpha is 1.
    VkBool32 premultiplied;
    /// Whether the glow, or without one the scene, has the `TRANSFER_SRC` usage. That can speed up a classic technique.
    VkBool32 may_blit_inputs;
    /// Makes the halo as a texture, for `glowgraph_recorder_halo`, and composites nothing. `target`, `in_place` and
    /// what describes a target are then ignored, and a `dirt` or a `mask` is an error.
    glowgraph_halo_kind halo;
    /// Names each image and its view for its role, such as "bloom scene", in the validation layer's messages and in
    /// debuggers. That replaces any name of yours, and no other thread may be naming them. It needs the context's
    /// `labels`.
    VkBool32 name_images;
} glowgraph_images;

/// What to create a device with, so that the bloom can run on it. `glowgraph_requirements_query` fills it in.
typedef struct {
    size_t struct_size;
    /// The device extensions to enable. With Vulkan 1.3, only a portability driver needs one.
    uint32_t extension_count;
    const char *extensions[16];
    /// The features to enable, each complete and with no `pNext`. Give them to your engine one by one, or chain them
    /// with one of the functions for that.
    VkPhysicalDeviceDynamicRenderingFeatures dynamic_rendering;
    VkPhysicalDeviceSynchronization2Features synchronization2;
} glowgraph_requirements;

/// Describes one field of `glowgraph_settings`. It is the library's, and lasts as long as that is loaded.
typedef struct {
    /// The library's. Later libraries may give a longer struct.
    size_t struct_size;
    /// The field's name, which is also its key in a file.
    const char *name;
    /// One sentence for a tooltip.
    const char *help;
    /// A heading that it shares with its neighbours, such as "Streaks".
    const char *group;
    /// Where it is in the struct, in bytes.
    size_t offset;
    glowgraph_setting_kind kind;
    /// How many values it has: 1, or the length of its array.
    uint32_t count;
    /// What each number may be.
    float least;
    float most;
    /// For an optional one: a value to start from when it is turned on.
    float start;
    /// The techniques that it affects, each as `1 << technique`.
    uint32_t techniques;
    /// Whether a change takes a rebuild. For an optional one, only turning it on or off does.
    VkBool32 rebuilds;
    /// For a choice: the name and the value of each.
    uint32_t choice_count;
    const char *const *choice_names;
    const uint32_t *choice_values;
} glowgraph_setting_info;

/// One pass's time on the device. This struct never grows.
typedef struct {
    /// As in the plan and in a debugger's labels.
    char name[60];
    /// With the barriers before it. It is 0 for a pass that was switched off.
    float milliseconds;
} glowgraph_pass_time;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/// Why the last call that failed on this thread did so, or "" if none has. It is never null.
/// The text lasts until another call fails on this thread, or the thread ends.
const char *glowgraph_last_error(void);

/// Creates a context on your device. After an error, `*context` is null.
glowgraph_result glowgraph_context_create(const glowgraph_context_info *info, glowgraph_context **context);

/// Destroys a context, or does nothing if it is null. Its recorders keep working, and its pipelines go with the last.
glowgraph_result glowgraph_context_destroy(glowgraph_context *context);

/// Gives the halo texture of the last recording, whose `images->halo` must have asked for one.
glowgraph_result glowgraph_recorder_halo(glowgraph_recorder *recorder, glowgraph_halo_texture *halo);

/// Creates a recorder of which up to `frames_in_flight` recordings, from 1 to 64, are unfinished at once.
/// After an error, `*recorder` is null.
glowgraph_result glowgraph_recorder_create(const glowgraph_context *context,
                                           uint32_t frames_in_flight,
                                           glowgraph_recorder **recorder);

/// Destroys a recorder, or does nothing if it is null. The device must have finished all of its recordings.
glowgraph_result glowgraph_recorder_destroy(glowgraph_recorder *recorder);

/// Records the bloom into a primary command buffer, outside rendering. It leaves its own pipelines, descriptor sets,
/// push constants, viewport and scissor bound.
///
/// Submit each recording once, in order, to one queue, or take it back. Before you record, the recording that is
/// `frames_in_flight` older must have finished. After an error, discard what the command buffer holds.
///
/// Other images of the same size and format, other layouts and stages, and other numbers need no rebuild.
/// For another size, format, switch or choice, the recorder rebuilds its images, and frees the old ones once the
/// frames in flight are done with them. Only that allocates, and new layouts, stages and image views.
glowgraph_result glowgraph_recorder_record(glowgraph_recorder *recorder,
                                           VkCommandBuffer command_buffer,
                                           const glowgraph_settings *settings,
                                           const glowgraph_images *images);

/// Forgets the last recording, whose command buffer you are throwing away and will never submit. The next one does
/// again what that would have left behind, such as a kernel's spectrum. A recording that failed needs no such call.
glowgraph_result glowgraph_recorder_take_back(glowgraph_recorder *recorder);

/// Builds the images and pipelines for these settings and images now, so that recording need not.
/// What was built before still draws, after an error too.
///
/// Up to eight prepared builds wait beside the one that records, each with its own memory, so recordings can go back
/// and forth between them. One that has recorded is freed once the scene has had another size for 120 recordings.
glowgraph_result glowgraph_recorder_prepare(glowgraph_recorder *recorder,
                                            const glowgraph_settings *settings,
                                            const glowgraph_images *images);

/// Frees all that was prepared, but for what records now, as soon as the device is done with it. The pipelines stay.
glowgraph_result glowgraph_recorder_forget_prepared(glowgraph_recorder *recorder);

/// Prepares, and gives the plan as text for a person to read: every pass, barrier and byte of memory.
glowgraph_result glowgraph_recorder_plan_text(glowgraph_recorder *recorder,
                                              const glowgraph_settings *settings,
                                              const glowgraph_images *images,
                                              size_t *size,
                                              char *text);

/// Fills in what the bloom needs of a physical device, or gives `GLOWGRAPH_ERROR_UNSUPPORTED` with what it lacks.
/// `api_version` is the `apiVersion` that the instance was created with.
glowgraph_result glowgraph_requirements_query(glowgraph_requirements *requirements,
                                              PFN_vkGetInstanceProcAddr get_instance_proc_addr,
                                              VkInstance instance,
                                              VkPhysicalDevice physical_device,
                                              uint32_t api_version);

/// Links the features into `create_info->pNext`, so `requirements` must stay where it is until `vkCreateDevice`.
/// Call it once your own chain is complete. The extensions are yours to add.
///
/// Vulkan allows each feature only once in a chain. If yours has one already, in `VkPhysicalDeviceVulkan13Features`
/// or in its own struct, this only checks that it is `VK_TRUE` there.
glowgraph_result glowgraph_requirements_enable_features(glowgraph_requirements *requirements,
                                                        VkDeviceCreateInfo *create_info);

/// The same for an engine that hides its `VkDeviceCreateInfo`, and takes a `pNext` chain of yours. `*chain` is null or
/// your chain, and becomes that with the features in front.
glowgraph_result glowgraph_requirements_chain_features(glowgraph_requirements *requirements, void **chain);

/// Sets every setting to its default. Only `struct_size` must be set before.
glowgraph_result glowgraph_settings_default(glowgraph_settings *settings);

/// Gives the settings a preset's look. What belongs to the scene or the display is kept: `enabled`, what glows and its
/// limits, `per_emitter_radius`, a border that wraps, `dirt_fit`, `lens_center`, the exposure, the tone mapper and the
/// output's settings.
glowgraph_result glowgraph_settings_apply_preset(glowgraph_settings *settings, glowgraph_preset preset);

/// Changes one setting by its name, as from a console: "tail=0.5", "technique=atomic" or "stretch=off".
glowgraph_result glowgraph_settings_assign(glowgraph_settings *settings, const char *assignment);

/// Gives `GLOWGRAPH_ERROR_INVALID_VALUE` if a setting is out of range. A recorder checks this too.
glowgraph_result glowgraph_settings_validate(const glowgraph_settings *settings);

/// Replaces all the settings with those of a file, such as `glowgraph view` saves. What the file leaves out gets its
/// default, so only `struct_size` must be set before.
glowgraph_result glowgraph_settings_load(glowgraph_settings *settings, const char *path);

/// Does what `glowgraph_settings_load` does, with a file that you have read yourself. `text` need not end in a zero,
/// and like a file it may be UTF-16.
glowgraph_result glowgraph_settings_from_text(glowgraph_settings *settings, const char *text, size_t length);

/// Writes a settings file whole, or leaves what was there.
glowgraph_result glowgraph_settings_save(const glowgraph_settings *settings, const char *path);

/// Gives the text that `glowgraph_settings_save` would write.
glowgraph_result glowgraph_settings_to_text(const glowgraph_settings *settings, size_t *size, char *text);

/// Lists the settings that your struct has room for, in the order of a settings file. Only its `struct_size` is read.
/// glowgraph_imgui.h makes a panel of them.
glowgraph_result glowgraph_settings_table(const glowgraph_settings *settings,
                                          uint32_t *count,
                                          const glowgraph_setting_info **list);

/// Times each pass on the device, from the next recording on. Until then, no timestamp is written.
/// It gives `GLOWGRAPH_ERROR_UNSUPPORTED` if the queue family has no timestamps.
glowgraph_result glowgraph_recorder_enable_timing(glowgraph_recorder *recorder);

/// Lists the passes with their times. Nothing waits for those, so they are from the recording `frames_in_flight` before
/// the last, and the list is empty until then.
glowgraph_result glowgraph_recorder_pass_times(glowgraph_recorder *recorder,
                                               uint32_t *count,
                                               glowgraph_pass_time *list);

/// Gives the `GLOWGRAPH_VERSION` of the library that is running. If it is at least your header's, all is well.
glowgraph_result glowgraph_get_version(uint32_t *version);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* GLOWGRAPH_H */
