// A mock Vulkan driver for a graphics card that fails on request. It forwards all other work to Mesa's software driver.
//
// Two environment variables each name a file:
// - FAULTY_CARD_FAILURE: if this file holds the name of a Vulkan function, that function fails.
// - FAULTY_CARD_FRAMES: one byte is appended to this file for each frame that is presented.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Values of VkResult and VkPhysicalDeviceType, repeated here so that no Vulkan headers are needed.
enum { OUT_OF_DEVICE_MEMORY = -2, INITIALIZATION_FAILED = -3, DEVICE_LOST = -4, DISCRETE_GPU = 2 };

// One signature serves all wrapped functions: each has at most six arguments, all pointers, handles or integers.
typedef intptr_t Word;
typedef int32_t (*Call)(Word, Word, Word, Word, Word, Word);
typedef void *(*Lookup)(void *, const char *);
#define PARAMETERS Word a, Word b, Word c, Word d, Word e, Word f
#define ARGUMENTS a, b, c, d, e, f

// The first fields of VkPhysicalDeviceProperties, and that struct's byte offset in VkPhysicalDeviceProperties2.
typedef struct { uint32_t api, driver, vendor, device, type; char name[256]; } Properties;
enum { PROPERTIES_OFFSET = 16 };

static void *mesa_symbol(const char *symbol) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), symbol);
}

static int should_fail(const char *function) {
    char requested[64] = "";
    FILE *file = fopen(getenv("FAULTY_CARD_FAILURE"), "r");
    if (!file) return 0;
    int found = fscanf(file, "%63s", requested) == 1 && !strcmp(requested, function);
    fclose(file);
    return found;
}

// Defines a wrapper that returns `error` on request, and otherwise calls Mesa's function.
#define FAILING(name, error) \
    static Call real_##name; \
    static int32_t name(PARAMETERS) { return should_fail(#name) ? error : real_##name(ARGUMENTS); }
FAILING(vkCreateDevice, INITIALIZATION_FAILED)
FAILING(vkCreateGraphicsPipelines, INITIALIZATION_FAILED)
FAILING(vkGetPhysicalDeviceSurfaceSupportKHR, INITIALIZATION_FAILED)
FAILING(vkCreateSwapchainKHR, INITIALIZATION_FAILED)
FAILING(vkQueueSubmit, DEVICE_LOST)
FAILING(vkCreateImage, OUT_OF_DEVICE_MEMORY)
FAILING(vkCreateBuffer, OUT_OF_DEVICE_MEMORY)

static Call real_vkQueuePresentKHR;
static int32_t vkQueuePresentKHR(PARAMETERS) {
    FILE *file = fopen(getenv("FAULTY_CARD_FRAMES"), "a");
    if (file) {
        fputc('.', file);
        fclose(file);
    }
    return real_vkQueuePresentKHR(ARGUMENTS);
}

// Defines a wrapper that reports a discrete card, because Timberline prefers one to a software adapter.
#define POSING_AS_CARD(function, offset) \
    static Call real_##function; \
    static int32_t function(PARAMETERS) { \
        real_##function(ARGUMENTS); \
        Properties *properties = (Properties *)(b + offset); \
        properties->type = DISCRETE_GPU; \
        strcpy(properties->name, "Faulty card"); \
        return 0; \
    }
POSING_AS_CARD(vkGetPhysicalDeviceProperties, 0)
POSING_AS_CARD(vkGetPhysicalDeviceProperties2, PROPERTIES_OFFSET)

static Call real_vkGetDeviceProcAddr;
static void *vkGetDeviceProcAddr(void *device, const char *name);

// Returns this file's wrapper for the function `name` and remembers `real` for it, or returns `real` if there is none.
static void *intercept(void *real, const char *name) {
#define REPLACE(function) \
    if (real && !strcmp(name, #function)) return real_##function = real, function;
    REPLACE(vkCreateDevice)
    REPLACE(vkCreateGraphicsPipelines)
    REPLACE(vkGetPhysicalDeviceSurfaceSupportKHR)
    REPLACE(vkCreateSwapchainKHR)
    REPLACE(vkQueueSubmit)
    REPLACE(vkCreateImage)
    REPLACE(vkCreateBuffer)
    REPLACE(vkQueuePresentKHR)
    REPLACE(vkGetPhysicalDeviceProperties)
    REPLACE(vkGetPhysicalDeviceProperties2)
    REPLACE(vkGetDeviceProcAddr)
    return real;
}

static void *vkGetDeviceProcAddr(void *device, const char *name) {
    return intercept(((Lookup)real_vkGetDeviceProcAddr)(device, name), name);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return intercept(((Lookup)mesa_symbol("vk_icdGetInstanceProcAddr"))(instance, name), name);
}

void *vk_icdGetPhysicalDeviceProcAddr(void *instance, const char *name) {
    return intercept(((Lookup)mesa_symbol("vk_icdGetPhysicalDeviceProcAddr"))(instance, name), name);
}

int32_t vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    // From interface version 7, the loader would get the two functions above from Mesa, and skip the wrappers.
    if (*version > 5) *version = 5;
    return ((int32_t (*)(uint32_t *))mesa_symbol("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}
