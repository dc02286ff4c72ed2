// From directions to a panorama's texels, and from a cube's texels to directions.

const float TURN = 6.28318531;

// The middle of the panorama lies along -Z.
vec2 panorama_uv(vec3 direction) {
    float level = length(direction.xz);
    float yaw = level > 0.0 ? atan(direction.x, -direction.z) : 0.0;
    return vec2(0.5 + yaw / TURN, 2.0 * atan(level, direction.y) / TURN);
}

// A point of a face, from -1 to 1, as Vulkan lays a cube out. The result is not of unit length.
vec3 on_face(uint face, vec2 point) {
    float side = (face & 1u) == 0u ? 1.0 : -1.0;
    if (face < 2u) return vec3(side, -point.y, -side * point.x);
    if (face < 4u) return vec3(point.x, side, side * point.y);
    return vec3(side * point.x, -point.y, side);
}
