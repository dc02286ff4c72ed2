// The composite's push constants, for both of its stages.

layout(push_constant) uniform Constants {
    // Where the view lies in each image: its corner and its size, from 0 to 1.
    vec4 scene_rect;
    vec4 halo_rect;
    vec4 mask_rect;
    // The threshold, its knee, the highlight limit and white, in the scene's units.
    vec4 limits;
    vec3 display;
    float intensity;
    vec3 gain;
    float dirt_intensity;
    vec2 halo_size;
    float pre_exposure;
};
