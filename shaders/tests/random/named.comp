#version 460
#include "named.glsl"
#include "look.glsl"
