#pragma once
#include <cstdlib>
inline double tune(const char* name, double value) { const char* text = std::getenv(name); return text ? std::atof(text) : value; }
#define TUNE(name, value) const double name = tune(#name, value)
