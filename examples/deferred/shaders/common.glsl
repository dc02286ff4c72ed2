// The frame's constants, and what follows from them alone.

const float PI = 3.14159265;
const float NEAR = 0.1;
// Where the sky is taken to be.
const float FAR = 1000.0;
const int CASCADES = 3;
// The materials, as in object.rs.
const uint PAINT = 0u, GROUND = 1u, FACADE = 2u, NEON = 3u, LANTERN = 4u, SHOP = 5u, SIGN = 6u;

layout(binding = 0) uniform Constants {
    // From (x * z, y * z, z) to the world, and back. Both have this frame's jitter.
    mat4 camera;
    mat4 view;
    // From that space to the last frame's, with no jitter in either.
    mat4 reprojection;
    mat4 cascades[CASCADES];
    vec3 moon;
    float time;
    vec2 size;
    uint number;
    uint culls;
} frame;

vec3 eye() {
    return frame.camera[3].xyz;
}

vec3 to_view(vec3 position) {
    return (frame.view * vec4(position, 1.0)).xyz;
}

vec2 uv_of(vec3 in_view) {
    return in_view.xy / in_view.z * 0.5 + 0.5;
}

vec3 position_at(vec2 uv, float ahead) {
    return (frame.camera * vec4((uv * 2.0 - 1.0) * ahead, ahead, 1.0)).xyz;
}

float ahead_of(float depth) {
    return NEAR / max(depth, NEAR / FAR);
}

// The share of light that gets through this much air.
float clearness(float distance) {
    return exp(-0.0075 * min(distance, 220.0));
}

// Three numbers from 0 to 1, by Jarzynski and Olano's pcg3d. Integers give the same on every device.
vec3 hash(ivec3 cell) {
    uvec3 v = uvec3(cell) * 1664525u + 1013904223u;
    v.x += v.y * v.z, v.y += v.z * v.x, v.z += v.x * v.y;
    v ^= v >> 16u;
    v.x += v.y * v.z, v.y += v.z * v.x, v.z += v.x * v.y;
    return vec3(v >> 8u) / 16777216.0;
}

// Noise for one pixel, whose values spread evenly over the frames, so that TAA averages it away soon.
vec3 dice(vec2 pixel) {
    return fract(hash(ivec3(pixel, 0)) + float(frame.number % 256u) * vec3(0.618034, 0.414214, 0.732051));
}

float noise(vec2 at) {
    ivec3 cell = ivec3(floor(at), 1);
    vec2 share = smoothstep(0.0, 1.0, fract(at));
    return mix(mix(hash(cell).x, hash(cell + ivec3(1, 0, 0)).x, share.x),
               mix(hash(cell + ivec3(0, 1, 0)).x, hash(cell + ivec3(1, 1, 0)).x, share.x), share.y);
}

float clouds(vec2 at) {
    return 0.55 * noise(at) + 0.3 * noise(at * 2.3) + 0.15 * noise(at * 5.9);
}

// The sky's colour, without its moon and clouds.
vec3 night(vec3 direction) {
    return mix(vec3(0.06, 0.025, 0.11), vec3(0.002, 0.006, 0.02), smoothstep(0.0, 0.55, direction.y));
}

// The haze and the clusters cut the view into slices that grow with distance. These go from 0 to 1.
const float LAST_SLICE = 240.0;

float slice_of(float ahead) {
    return log(1.0 + ahead / 2.0) / log(1.0 + LAST_SLICE / 2.0);
}

float ahead_of_slice(float slice) {
    return 2.0 * (pow(1.0 + LAST_SLICE / 2.0, slice) - 1.0);
}
