// The sRGB transfer function, both ways.

vec3 to_srgb(vec3 light) {
    return mix(12.92 * light, 1.055 * pow(max(light, 1e-10), vec3(1.0 / 2.4)) - 0.055, greaterThan(light, vec3(0.0031308)));
}

vec3 from_srgb(vec3 code) {
    return mix(code / 12.92, pow((code + 0.055) / 1.055, vec3(2.4)), greaterThan(code, vec3(0.04045)));
}
