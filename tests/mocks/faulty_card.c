// A Vulkan driver for a graphics card that fails on request. All else is done by Mesa's software driver.
//
// The file that FAULTY_CARD_ORDERS names may hold the name of one Vulkan function, which then fails.
// A byte is added to the file that FAULTY_CARD_FRAMES names for each frame that is presented.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OUT_OF_DEVICE_MEMORY = -2, INITIALIZATION_FAILED = -3, DEVICE_LOST = -4, DISCRETE_GPU = 2 };

// Every argument of the functions here is a pointer, a handle or an integer, and none has more than six.
typedef intptr_t Word;
typedef int32_t (*Call)(Word, Word, Word, Word, Word, Word);
typedef void *(*Lookup)(void *, const char *);
#define PARAMETERS Word a, Word b, Word c, Word d, Word e, Word f
#define ARGUMENTS a, b, c, d, e, f

// The start of VkPhysicalDeviceProperties, and where it lies in VkPhysicalDeviceProperties2.
typedef struct { uint32_t api, driver, vendor, device, type; char name[256]; } Properties;
enum { PROPERTIES_OFFSET = 16 };

static void *mesa(const char *symbol) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), symbol);
}

static int is_ordered(const char *function) {
    char order[64] = "";
    FILE *file = fopen(getenv("FAULTY_CARD_ORDERS"), "r");
    if (!file) return 0;
    int found = fscanf(file, "%63s", order) == 1 && !strcmp(order, function);
    fclose(file);
    return found;
}

#define FAILING(name, error) \
    static Call real_##name; \
    static int32_t name(PARAMETERS) { return is_ordered(#name) ? error : real_##name(ARGUMENTS); }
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

// A card is chosen before a software adapter.
#define DESCRIBING(function, offset) \
    static Call real_##function; \
    static int32_t function(PARAMETERS) { \
        real_##function(ARGUMENTS); \
        Properties *properties = (Properties *)(b + offset); \
        properties->type = DISCRETE_GPU; \
        strcpy(properties->name, "Faulty card"); \
        return 0; \
    }
DESCRIBING(vkGetPhysicalDeviceProperties, 0)
DESCRIBING(vkGetPhysicalDeviceProperties2, PROPERTIES_OFFSET)

static Call real_vkGetDeviceProcAddr;
static void *vkGetDeviceProcAddr(void *device, const char *name);

static void *ours_or(void *real, const char *name) {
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
    return ours_or(((Lookup)real_vkGetDeviceProcAddr)(device, name), name);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return ours_or(((Lookup)mesa("vk_icdGetInstanceProcAddr"))(instance, name), name);
}

void *vk_icdGetPhysicalDeviceProcAddr(void *instance, const char *name) {
    return ours_or(((Lookup)mesa("vk_icdGetPhysicalDeviceProcAddr"))(instance, name), name);
}

int32_t vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    // From version 7, the loader would ask Mesa for the functions above.
    if (*version > 5) *version = 5;
    return ((int32_t (*)(uint32_t *))mesa("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}
