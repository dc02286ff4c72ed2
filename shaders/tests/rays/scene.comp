#version 460
#extension GL_EXT_ray_query : require
// Writes the distance to the nearest triangle and its instance's index, or 0.
#include "scene.glsl"

layout(constant_id = 0) const bool TRACES = true;

void main() {
    uint pixel = gl_GlobalInvocationID.x;
    pixels[pixel] = 0u;
    if (TRACES) {
        rayQueryEXT query;
        rayQueryInitializeEXT(query, scene, gl_RayFlagsNoneEXT, 1u, origin(pixel), 0.0, DIRECTION, 99.0);
        while (rayQueryProceedEXT(query)) {}
        if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
            uint index = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
            pixels[pixel] = uint(round(rayQueryGetIntersectionTEXT(query, true))) | index << 8;
        }
    }
}
