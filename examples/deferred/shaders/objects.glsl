// The objects, as object.rs lays them out.

struct Object {
    vec4 rotation;
    vec3 centre;
    uint material;
    vec3 half_size;
    uint first_index;
    vec3 colour;
    uint index_count;
};

layout(binding = 1) readonly buffer Objects { Object objects[]; };

vec3 rotated(vec4 quaternion, vec3 v) {
    return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

vec3 placed(Object object, vec3 vertex) {
    return object.centre + rotated(object.rotation, vertex * object.half_size);
}
