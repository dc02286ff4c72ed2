// The composite's push constants, for both of its stages.

layout(push_constant) uniform Constants {
    vec3 display;
    float intensity;
    // The view within the scene, and its size in the halo, all from 0 to 1.
    vec2 scene_origin;
    vec2 scene_span;
    vec2 halo_span;
    vec2 threshold;
    float dirt_intensity;
};
