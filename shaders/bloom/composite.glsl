// The composite's push constants, for both of its stages.

layout(push_constant) uniform Constants {
    // Where the view lies in each image: its corner and its size, from 0 to 1.
    vec4 scene_rect;
    vec4 halo_rect;
    vec4 dirt_rect;
    // The threshold, its knee, the highlight limit and white, in the scene's units.
    vec4 limits;
    vec3 display;
    float intensity;
    // Of the sharp part if there is one, and else of the halo images.
    vec3 gain;
    float dirt_intensity;
    // Each has the width less 1 in its low half, and the height less 1 in its high half.
    uint halo_size;
    uint view_size;
    uint target_size;
    float pre_exposure;
    uint has_thin_rays;
};
