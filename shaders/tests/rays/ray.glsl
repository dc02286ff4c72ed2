// One ray for each of four pixels, straight down the z axis from x = 0.5, 1.5, 2.5 and 3.5.

layout(push_constant) uniform Scene { uvec2 address; };
layout(binding = 0) buffer Pixels { uint pixels[]; };

const vec3 DIRECTION = vec3(0.0, 0.0, 1.0);

vec3 origin(uint pixel) {
    return vec3(float(pixel) + 0.5, 0.0, 0.0);
}
