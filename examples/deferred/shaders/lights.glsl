// The lights and their clusters. The numbers match those in lighting.rs and shadows.rs.

const uvec3 CLUSTERS = uvec3(16, 8, 24);
const uint WORDS_PER_CLUSTER = 8u;
const uint SHADOWED_LAMPS = 4u;
const uint MOON = ~0u;
// The near plane of a lamp's cube.
const float LAMP_NEAR = 0.1;

struct Light {
    vec3 position;
    float range;
    vec3 colour;
    float shade;
};
