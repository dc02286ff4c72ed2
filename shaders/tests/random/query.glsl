// Finds the distance to one of the two instances of the triangle that corners.comp writes.
#extension GL_EXT_ray_query : require
#include "stir.glsl"

layout(binding = 0) uniform accelerationStructureEXT scene;

uint look(uint hash) {
    rayQueryEXT query;
    vec3 origin = vec3(float(hash % 2u) + 0.5, 0.0, 0.0);
    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 255u, origin, 0.0, vec3(0.0, 0.0, 1.0), 999.0);
    while (rayQueryProceedEXT(query)) {}
    bool hits = rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
    return stir(hash, hits ? uint(round(rayQueryGetIntersectionTEXT(query, true))) : 0u);
}
