#version 460
#extension GL_EXT_ray_query : require
// Adds the distance to the surface as a code of green.
#include "ray.glsl"

void main() {
    uint pixel = gl_GlobalInvocationID.x;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, accelerationStructureEXT(address), gl_RayFlagsOpaqueEXT, 255u, origin(pixel), 0.0, DIRECTION, 9.0);
    while (rayQueryProceedEXT(query)) {}
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
        pixels[pixel] += uint(round(rayQueryGetIntersectionTEXT(query, true))) << 8;
    }
}
