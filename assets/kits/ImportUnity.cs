// Imports a Timberline kit into the open scene. For Unity 2021 or later, with the built-in pipeline, URP or HDRP.
//
// 1. Put this folder, and the files that were exported beside it, anywhere under Assets.
// 2. Choose Tools > Timberline > Import KITNAME.
// 3. Save the scene.
//
// Running it again replaces the kit's object in the scene, and the folder Imported beside this file.
// Each tree's colour is stored on the terrain, but Unity's lit shaders do not show it.

#if UNITY_EDITOR
using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Runtime.CompilerServices;
using UnityEditor;
using UnityEditor.SceneManagement;
using UnityEngine;
using UnityEngine.Rendering;
using UnityEngine.SceneManagement;
using Object = UnityEngine.Object;

namespace TimberlineKit_KITID
{
    // The fields of these five classes are named after the keys in kit.json.
    [Serializable]
    public class Kit
    {
        public string name;
        public float min_height, max_height;
        public int[] samples;
        public float[] tile_size, water_colour;
        public Tile[] tiles;
        public Ground[] materials;
        public Skin[] skins;
        public Model[] models;
    }

    [Serializable]
    public class Tile
    {
        public string heights, placements, water, holes, caves, bridges;
        public string[] splats;
        public float[] position;
    }

    [Serializable]
    public class Ground
    {
        public string name, colour, normal;
        public float size, mean_roughness;
    }

    [Serializable]
    public class Skin
    {
        public string name, colour, normal;
        public bool cut_out;
        public float roughness, metal;
    }

    [Serializable]
    public class Model
    {
        public string name, file;
        public float collider_radius, collider_height;
        // These are empty for a tree.
        public float[] collider_centre, collider_size;
    }

    public static class ImportUnity
    {
        const string OutputFolder = "Imported";
        const int LayersPerSplat = 4;
        const float AlphaCutoff = 0.5f;
        const float MinSkinSmoothness = 0.1f;
        const float WaterSmoothness = 0.9f;
        const float StandardCutoutMode = 1;

        // The share of the screen's height below which a level of detail gives way to the next, or the last to nothing.
        static readonly float[] LodScreenHeights = { 0.3f, 0.1f };
        const float CullScreenHeight = 0.004f;

        enum TextureUse { Opaque, CutOut, Normal }

        [MenuItem("Tools/Timberline/Import KITNAME")]
        public static void Import()
        {
            var kit = JsonUtility.FromJson<Kit>(File.ReadAllText(KitPath("kit.json")));
            var root = ReplaceRoot("Timberline " + kit.name);
            AssetDatabase.DeleteAsset(KitPath(OutputFolder));
            AssetDatabase.CreateFolder(KitPath("."), OutputFolder);

            var layers = kit.materials.Select(MakeLayer).ToArray();
            var skins = kit.skins.Where(skin => skin.colour != "").ToDictionary(skin => skin.name, MakeSkin);
            var prefabs = kit.models.Select(model => MakePrefab(model, skins)).ToArray();
            var water = MakeWaterMaterial(kit.water_colour);
            foreach (var tile in kit.tiles)
            {
                AddTerrain(root, tile, MakeTerrainData(kit, tile, layers, prefabs));
                AddLeaningModels(root, tile, prefabs, kit.models.Select(model => model.name).ToList());
                AddWater(root, tile, water);
                AddSolidMeshes(root, tile.caves);
                AddSolidMeshes(root, tile.bridges);
            }

            AssetDatabase.SaveAssets();
            EditorSceneManager.MarkSceneDirty(root.scene);
            Debug.Log("Imported " + kit.name + ". Save the scene to keep it.", root);
        }

        static GameObject ReplaceRoot(string name)
        {
            foreach (var earlier in SceneManager.GetActiveScene().GetRootGameObjects())
            {
                if (earlier.name == name) Object.DestroyImmediate(earlier);
            }
            return new GameObject(name);
        }

        // Files and assets

        // Turns a path relative to this script into one that starts with "Assets/".
        static string KitPath(string relative, [CallerFilePath] string script = "")
        {
            var full = Path.GetFullPath(Path.Combine(Path.GetDirectoryName(script), relative));
            var path = FileUtil.GetProjectRelativePath(full.Replace('\\', '/'));
            if (path == "") throw new IOException(full + " is outside the project.");
            return path;
        }

        static T Load<T>(string file) where T : Object
        {
            var asset = AssetDatabase.LoadAssetAtPath<T>(KitPath(file));
            if (asset == null) throw new FileNotFoundException("Unity has not imported " + KitPath(file));
            return asset;
        }

        static T Save<T>(T asset, string file) where T : Object
        {
            AssetDatabase.CreateAsset(asset, KitPath(OutputFolder + "/" + file));
            return asset;
        }

        static Texture2D ImportTexture(string file, TextureUse use)
        {
            if (file == "") return null;
            var importer = AssetImporter.GetAtPath(KitPath(file)) as TextureImporter;
            if (importer == null) throw new FileNotFoundException("Unity has not imported " + KitPath(file));

            var cutOut = use == TextureUse.CutOut;
            var normal = use == TextureUse.Normal;
            importer.textureType = normal ? TextureImporterType.NormalMap : TextureImporterType.Default;
            // A terrain layer would take any alpha for smoothness.
            importer.alphaSource = cutOut ? TextureImporterAlphaSource.FromInput : TextureImporterAlphaSource.None;
            importer.alphaIsTransparency = cutOut;
            // Without this, leaves thin out with distance.
            importer.mipMapsPreserveCoverage = cutOut;
            importer.alphaTestReferenceValue = AlphaCutoff;
            importer.SaveAndReimport();
            return Load<Texture2D>(file);
        }

        // Materials. The pipelines name their properties differently, and each ignores the others' names.

        static Material NewMaterial(float smoothness)
        {
            var pipeline = GraphicsSettings.currentRenderPipeline;
            var material = new Material(pipeline != null ? pipeline.defaultShader : Shader.Find("Standard"));
            material.SetFloat("_Glossiness", smoothness);
            material.SetFloat("_Smoothness", smoothness);
            material.enableInstancing = true;
            return material;
        }

        static Material MakeSkin(Skin skin)
        {
            var colour = ImportTexture(skin.colour, skin.cut_out ? TextureUse.CutOut : TextureUse.Opaque);
            var normal = ImportTexture(skin.normal, TextureUse.Normal);
            var material = NewMaterial(Mathf.Max(1 - skin.roughness, MinSkinSmoothness));
            material.SetFloat("_Metallic", skin.metal);
            material.mainTexture = colour;
            if (normal != null) SetNormalMap(material, normal);
            if (skin.cut_out) SetCutOut(material);
            return Save(material, "skin_" + skin.name + ".mat");
        }

        static void SetNormalMap(Material material, Texture2D normal)
        {
            material.SetTexture("_BumpMap", normal);
            material.SetTexture("_NormalMap", normal);
            material.EnableKeyword("_NORMALMAP");
        }

        static void SetCutOut(Material material)
        {
            material.SetFloat("_Mode", StandardCutoutMode);
            material.SetFloat("_AlphaClip", 1);
            material.SetFloat("_AlphaCutoffEnable", 1);
            material.SetFloat("_Cutoff", AlphaCutoff);
            material.SetFloat("_AlphaCutoff", AlphaCutoff);
            material.EnableKeyword("_ALPHATEST_ON");
            material.SetOverrideTag("RenderType", "TransparentCutout");
            material.renderQueue = (int)RenderQueue.AlphaTest;
        }

        static Material MakeWaterMaterial(float[] colour)
        {
            var material = NewMaterial(WaterSmoothness);
            material.color = new Color(colour[0], colour[1], colour[2]);
            return Save(material, "water.mat");
        }

        // Water with a colour of its own has a material whose name ends in that colour's hex code.
        static Material WaterMaterialFor(Material imported, Material sea)
        {
            var code = imported == null ? "" : imported.name.Split('_').Last();
            if (code.Length != 6 || !ColorUtility.TryParseHtmlString("#" + code, out var colour)) return sea;
            var file = "water_" + code + ".mat";
            var material = AssetDatabase.LoadAssetAtPath<Material>(KitPath(OutputFolder + "/" + file));
            if (material != null) return material;
            material = NewMaterial(WaterSmoothness);
            material.color = colour;
            return Save(material, file);
        }

        static TerrainLayer MakeLayer(Ground ground)
        {
            var colour = ImportTexture(ground.colour, TextureUse.Opaque);
            var normal = ImportTexture(ground.normal, TextureUse.Normal);
            var layer = new TerrainLayer
            {
                diffuseTexture = colour,
                normalMapTexture = normal,
                tileSize = new Vector2(ground.size, ground.size),
                smoothness = 1 - ground.mean_roughness,
            };
            return Save(layer, ground.name + ".terrainlayer");
        }

        // Models

        static GameObject MakePrefab(Model model, Dictionary<string, Material> skins)
        {
            var levels = Load<GameObject>(model.file).GetComponentsInChildren<MeshFilter>()
                .OrderBy(level => level.name, StringComparer.Ordinal).ToArray();
            var root = new GameObject(model.name);
            var lods = new LOD[levels.Length];
            for (var index = 0; index < levels.Length; index++)
            {
                var screenHeight = index == levels.Length - 1 ? CullScreenHeight : LodScreenHeights[index];
                lods[index] = new LOD(screenHeight, new[] { AddLevel(root, levels[index], skins) });
            }

            // The terrain turns only those trees that have a LODGroup, so even a single level gets one.
            var group = root.AddComponent<LODGroup>();
            group.SetLODs(lods);
            group.RecalculateBounds();
            if (model.collider_size != null && model.collider_size.Length == 3) AddBox(root, model);
            else if (model.collider_radius > 0) AddCapsule(root, model);

            var prefab = PrefabUtility.SaveAsPrefabAsset(root, KitPath(OutputFolder + "/" + model.name + ".prefab"));
            Object.DestroyImmediate(root);
            return prefab;
        }

        static Renderer AddLevel(GameObject root, MeshFilter source, Dictionary<string, Material> skins)
        {
            var level = new GameObject(source.name);
            level.transform.SetParent(root.transform, false);
            level.AddComponent<MeshFilter>().sharedMesh = source.sharedMesh;
            var renderer = level.AddComponent<MeshRenderer>();
            renderer.sharedMaterials = source.GetComponent<MeshRenderer>().sharedMaterials
                .Select(imported => skins.ContainsKey(imported.name) ? skins[imported.name] : imported).ToArray();
            return renderer;
        }

        // A terrain ignores the mesh colliders of its trees, so a rock or a log gets a box.
        static void AddBox(GameObject root, Model model)
        {
            var box = root.AddComponent<BoxCollider>();
            box.center = new Vector3(model.collider_centre[0], model.collider_centre[1], model.collider_centre[2]);
            box.size = new Vector3(model.collider_size[0], model.collider_size[1], model.collider_size[2]);
        }

        // The rounded foot is buried, so that the capsule has its full width at the ground.
        static void AddCapsule(GameObject root, Model model)
        {
            var capsule = root.AddComponent<CapsuleCollider>();
            capsule.radius = model.collider_radius;
            capsule.height = Mathf.Max(model.collider_height, model.collider_radius) + model.collider_radius;
            capsule.center = new Vector3(0, model.collider_height - capsule.height / 2, 0);
        }

        // Terrain

        static TerrainData MakeTerrainData(Kit kit, Tile tile, TerrainLayer[] layers, GameObject[] prefabs)
        {
            // Saved first, because splat maps painted before then are not stored with it.
            var data = Save(new TerrainData(), Path.GetFileNameWithoutExtension(tile.heights) + ".asset");

            var heights = ReadHeights(tile.heights, kit.samples[0]);
            // The resolution comes before the size, which it would change.
            data.heightmapResolution = heights.GetLength(0);
            data.size = new Vector3(kit.tile_size[0], kit.max_height - kit.min_height, kit.tile_size[1]);
            data.SetHeights(0, 0, heights);
            if (tile.holes != "") data.SetHoles(0, 0, ReadSurface(tile.holes, data.holesResolution));

            var weights = ReadWeights(tile.splats, layers.Length);
            data.alphamapResolution = weights.GetLength(0);
            data.terrainLayers = layers;
            data.SetAlphamaps(0, 0, weights);

            data.treePrototypes = prefabs.Select(prefab => new TreePrototype { prefab = prefab }).ToArray();
            if (tile.placements != "") data.SetTreeInstances(ReadTrees(kit, tile, data.size), false);
            EditorUtility.SetDirty(data);
            return data;
        }

        // True for each quad that stays: those with no white corner in the mask. Its rows count from the south here.
        static bool[,] ReadSurface(string file, int quads)
        {
            var mask = new Texture2D(1, 1);
            mask.LoadImage(File.ReadAllBytes(KitPath(file)));
            var pixels = mask.GetPixels32();
            var side = mask.width;
            Object.DestroyImmediate(mask);

            var surface = new bool[quads, quads];
            for (var z = 0; z < quads; z++)
            {
                for (var x = 0; x < quads; x++)
                {
                    var first = Mathf.FloorToInt((z + 0.5f) * (side - 1) / quads) * side
                        + Mathf.FloorToInt((x + 0.5f) * (side - 1) / quads);
                    var corners = pixels[first].r | pixels[first + 1].r | pixels[first + side].r | pixels[first + side + 1].r;
                    surface[z, x] = corners == 0;
                }
            }
            return surface;
        }

        // A terrain needs 2^n + 1 samples a side. A tile has 2^n, and is stretched to fit.
        static float[,] ReadHeights(string file, int side)
        {
            var bytes = File.ReadAllBytes(KitPath(file));
            if (bytes.Length != side * side * sizeof(ushort)) throw new IOException(file + " does not match kit.json.");

            var quads = Mathf.ClosestPowerOfTwo(side);
            var step = (side - 1f) / quads;
            var heights = new float[quads + 1, quads + 1];
            for (var z = 0; z <= quads; z++)
            {
                for (var x = 0; x <= quads; x++) heights[z, x] = HeightBetween(bytes, side, x * step, z * step);
            }
            return heights;
        }

        static float HeightBetween(byte[] bytes, int side, float x, float z)
        {
            var column = Math.Min((int)x, side - 2);
            var row = Math.Min((int)z, side - 2);
            var corner = row * side + column;
            var south = Mathf.Lerp(Height(bytes, corner), Height(bytes, corner + 1), x - column);
            var north = Mathf.Lerp(Height(bytes, corner + side), Height(bytes, corner + side + 1), x - column);
            return Mathf.Lerp(south, north, z - row);
        }

        static float Height(byte[] bytes, int index)
        {
            return BitConverter.ToUInt16(bytes, index * sizeof(ushort)) / (float)ushort.MaxValue;
        }

        static float[,,] ReadWeights(string[] splats, int layerCount)
        {
            var images = splats.Select(ReadPixels).ToArray();
            var side = (int)Math.Sqrt(images[0].Length);
            var weights = new float[side, side, layerCount];
            for (var layer = 0; layer < layerCount; layer++)
            {
                var pixels = images[layer / LayersPerSplat];
                for (var index = 0; index < pixels.Length; index++)
                {
                    Color pixel = pixels[index];
                    weights[index / side, index % side, layer] = pixel[layer % LayersPerSplat];
                }
            }
            return weights;
        }

        // Read from the file, because Unity's imported copy is compressed. The south row comes first.
        static Color32[] ReadPixels(string file)
        {
            var image = new Texture2D(1, 1);
            if (!image.LoadImage(File.ReadAllBytes(KitPath(file)))) throw new IOException(file + " is not an image.");
            var pixels = image.GetPixels32();
            Object.DestroyImmediate(image);
            return pixels;
        }

        static TreeInstance[] ReadTrees(Kit kit, Tile tile, Vector3 size)
        {
            var names = kit.models.Select(model => model.name).ToList();
            var upright = ReadRows(tile).Where(cells => !Leans(cells));
            return upright.Select(cells => ReadTree(cells, names, Corner(tile), size)).ToArray();
        }

        // The cells are: model, x, y, z, yaw, scale, red, green, blue. If any model leans, the direction of each one's
        // top follows.
        static IEnumerable<string[]> ReadRows(Tile tile)
        {
            if (tile.placements == "") return Enumerable.Empty<string[]>();
            return File.ReadLines(KitPath(tile.placements)).Skip(1).Where(line => line != "").Select(line => line.Split(','));
        }

        static bool Leans(string[] cells)
        {
            return cells.Length > 11 && (Number(cells[9]) != 0 || Number(cells[11]) != 0);
        }

        static TreeInstance ReadTree(string[] cells, List<string> names, Vector3 corner, Vector3 size)
        {
            var offset = new Vector3(Number(cells[1]), Number(cells[2]), Number(cells[3])) - corner;
            return new TreeInstance
            {
                prototypeIndex = names.IndexOf(cells[0]),
                position = new Vector3(offset.x / size.x, offset.y / size.y, offset.z / size.z),
                rotation = Number(cells[4]) * Mathf.Deg2Rad,
                widthScale = Number(cells[5]),
                heightScale = Number(cells[5]),
                color = new Color(Number(cells[6]), Number(cells[7]), Number(cells[8])).gamma,
                lightmapColor = Color.white,
            };
        }

        static float Number(string text)
        {
            return float.Parse(text, CultureInfo.InvariantCulture);
        }

        static Vector3 Corner(Tile tile)
        {
            return new Vector3(tile.position[0], tile.position[1], tile.position[2]);
        }

        // The scene

        static void AddTerrain(GameObject root, Tile tile, TerrainData data)
        {
            var terrain = Terrain.CreateTerrainGameObject(data).GetComponent<Terrain>();
            terrain.name = data.name;
            terrain.transform.SetParent(root.transform, false);
            terrain.transform.position = Corner(tile);
            terrain.allowAutoConnect = true;
            terrain.drawInstanced = true;

            var pipeline = GraphicsSettings.currentRenderPipeline;
            if (pipeline != null) terrain.materialTemplate = pipeline.defaultTerrainMaterial;
        }

        // A terrain's trees cannot lean, so each model that does is an object of its own.
        static void AddLeaningModels(GameObject root, Tile tile, GameObject[] prefabs, List<string> names)
        {
            foreach (var cells in ReadRows(tile).Where(Leans))
            {
                var model = (GameObject)PrefabUtility.InstantiatePrefab(prefabs[names.IndexOf(cells[0])], root.transform);
                var up = new Vector3(Number(cells[9]), Number(cells[10]), Number(cells[11]));
                var turn = Quaternion.Euler(0, Number(cells[4]), 0);
                model.transform.localPosition = new Vector3(Number(cells[1]), Number(cells[2]), Number(cells[3]));
                model.transform.localRotation = Quaternion.FromToRotation(Vector3.up, up) * turn;
                model.transform.localScale = Vector3.one * Number(cells[5]);
                PrefabUtility.RecordPrefabInstancePropertyModifications(model.transform);
            }
        }

        // Adds a tile's caves or bridges, with colliders that follow their triangles.
        static void AddSolidMeshes(GameObject root, string file)
        {
            if (!File.Exists(KitPath(file))) return;
            var meshes = (GameObject)PrefabUtility.InstantiatePrefab(Load<GameObject>(file), root.transform);
            foreach (var filter in meshes.GetComponentsInChildren<MeshFilter>())
            {
                filter.gameObject.AddComponent<MeshCollider>().sharedMesh = filter.sharedMesh;
            }
        }

        static void AddWater(GameObject root, Tile tile, Material material)
        {
            if (!File.Exists(KitPath(tile.water))) return;
            var water = (GameObject)PrefabUtility.InstantiatePrefab(Load<GameObject>(tile.water), root.transform);
            foreach (var renderer in water.GetComponentsInChildren<MeshRenderer>())
            {
                renderer.sharedMaterials = renderer.sharedMaterials
                    .Select(imported => WaterMaterialFor(imported, material)).ToArray();
                renderer.shadowCastingMode = ShadowCastingMode.Off;
                PrefabUtility.RecordPrefabInstancePropertyModifications(renderer);
            }
        }
    }
}
#endif
