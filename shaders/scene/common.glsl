// What the scene's vertex and fragment shaders share. src/scene/render/layout.rs mirrors it.
// Positions are relative to the camera, which keeps them precise far from the origin.

layout(constant_id = 0) const uint FEATURES = 0;
layout(constant_id = 1) const uint SUNS = 0;
layout(constant_id = 2) const uint LIGHTS = 0;

// Bits 0 to 6 say which texture slots are filled.
const bool FLAT = (FEATURES & 1u << 7) != 0;
const bool TANGENTS = (FEATURES & 1u << 8) != 0;
const bool SPECULAR_GLOSSINESS = (FEATURES & 1u << 9) != 0;
const bool MASKED = (FEATURES & 1u << 10) != 0;
const bool BLENDED = (FEATURES & 1u << 11) != 0;
const bool ADDED = (FEATURES & 1u << 12) != 0;
const bool EDGE_FADE = (FEATURES & 1u << 13) != 0;
const bool GLOW_SHARE = (FEATURES & 1u << 14) != 0;
const bool DEFORMED = (FEATURES & 1u << 15) != 0;
const bool OVERLAY = (FEATURES & 1u << 16) != 0;
const bool SHADOWED = (FEATURES & 1u << 17) != 0;
const bool FROM_SUN = (FEATURES & 1u << 18) != 0;
const bool GLOW_MAGNITUDE = (FEATURES & 1u << 19) != 0;
const bool GLOW_LAYER = (FEATURES & 1u << 20) != 0;
const bool RADIUS_ONLY = (FEATURES & 1u << 21) != 0;
const bool UNLIT = (FEATURES & 1u << 22) != 0;
const bool TRANSMITS = (FEATURES & 1u << 23) != 0;
const bool ALPHA_COVERS = (FEATURES & 1u << 24) != 0;
const bool OWN_DIELECTRIC = (FEATURES & 1u << 25) != 0;
const bool TINT_ONLY = (FEATURES & 1u << 26) != 0;
const bool MOVING_UVS = (FEATURES & 1u << 27) != 0;
const bool ENVIRONMENT = (FEATURES & 1u << 28) != 0;
const bool BACKGROUND = (FEATURES & 1u << 29) != 0;

struct Sun {
    vec4 direction; // w: angular radius
    vec4 intensity;
};

struct Light {
    vec4 position;  // w: 0 for a directional light, whose position is a direction
    vec4 intensity; // w: 1 / range squared
    vec4 cone;      // the cone's factor is dot(cone, vec4(towards the light, 1))
};

layout(set = 0, binding = 0) uniform Frame {
    mat4 clip_from_world;
    mat4 shadow_from_world;
    vec4 to_eye; // of an orthographic camera, with w = 0; otherwise (0, 0, 0, 1)
    vec4 sky;
    vec4 horizon;
    vec4 ground;
    vec4 up;
    vec4 environment; // the cosine and sine of its yaw, and its gain
    float aspect;
    float shadow_texel; // its width in the world
    Sun suns[3];
    Light lights[128];
} frame;

layout(push_constant) uniform Draw {
    vec4 base_color;
    vec3 emission;
    float glow_radius;
    vec3 specular; // head-on reflectance with SPECULAR_GLOSSINESS; otherwise the tint of a dielectric
    float glow_share;
    float metallic;
    float roughness;
    float normal_scale;
    float occlusion_strength;
    float alpha_cutoff;
    float edge_fade;
    float transmission;
    float dielectric_strength;
    vec3 unabsorbed; // the share of light that crosses the inside of glass
    uint first_placement; // in `pose`, with MOVING_UVS
    uint first_vertex;
    uint first_deform_word;
    uint influences;
    uint morph_targets;
    uint morph_attributes;
} draw;

vec3 unit(vec3 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-30));
}
