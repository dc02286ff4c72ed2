#version 460
#define IN_VERTICES
#include "named.glsl"
#include "look.glsl"
