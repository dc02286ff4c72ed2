// One ray for each of four pixels, straight down the z axis from x = 0.5, 1.5, 2.5 and 3.5, through a bound structure.

layout(set = 1, binding = 2) uniform accelerationStructureEXT scene;
layout(binding = 0) writeonly buffer Pixels { uint pixels[]; };

const vec3 DIRECTION = vec3(0.0, 0.0, 1.0);

vec3 origin(uint pixel) {
    return vec3(float(pixel) + 0.5, 0.0, 0.0);
}
