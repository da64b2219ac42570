//! A sandbox in which a test runs the program: an empty temporary folder, with readers for the files written there.

use serde_json::Value;
use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
    time::{Duration, Instant},
};

/// A temporary folder that serves as the program's working, configuration and data folder.
pub struct Sandbox(tempfile::TempDir);

/// An OBJ mesh, as the independent `meshx` crate reads it.
pub struct Obj {
    pub positions: Vec<[f64; 3]>,
    pub faces: Vec<Vec<usize>>,
}

/// A decoded image with 8 bits per channel, stored row by row.
pub struct Pixels {
    pub size: [usize; 2],
    pub channels: usize,
    pub bytes: Vec<u8>,
}

impl Pixels {
    /// The channels of one pixel.
    pub fn at(&self, x: usize, y: usize) -> &[u8] {
        &self.bytes[(y * self.size[0] + x) * self.channels..][..self.channels]
    }
}

/// The folder in which `scripts/test` installs third-party readers.
pub fn tools_folder() -> PathBuf {
    std::env::var_os("TIMBERLINE_TOOLS").expect("run this test with scripts/test").into()
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Builds a `timberline` command that runs in this folder. `line` is split into arguments at spaces, and `·` stands
    /// for a space within an argument.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_timberline"));
        command.args(line.split_whitespace().map(|word| word.replace('·', " "))).current_dir(self.0.path());
        command
            .env("XDG_CONFIG_HOME", self.path(".config"))
            .env("XDG_DATA_HOME", self.path(".data"))
            .env("XDG_RUNTIME_DIR", self.0.path())
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs a `timberline` command that must succeed, and returns its stdout followed by its stderr.
    pub fn run(&self, line: &str) -> String {
        run_successfully(&mut self.command(line))
    }

    /// Asserts that `command` exits with `status`, has `cause` in its error, and changes no file at the top level of
    /// this folder.
    pub fn assert_fails(&self, mut command: Command, status: i32, cause: &str) {
        let before = self.file_contents();
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(cause) && !message.contains("panicked"),
            "{command:?}: {:?} {message}",
            output.status
        );
        assert!(self.file_contents() == before, "{command:?} changed files");
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// The names of the files at the top level of this folder.
    pub fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap().flatten().filter(|entry| entry.path().is_file());
        entries.map(|entry| entry.file_name().into_string().unwrap()).collect()
    }

    /// The contents of the files at the top level of this folder, by name.
    pub fn file_contents(&self) -> BTreeMap<String, Vec<u8>> {
        self.file_names().into_iter().map(|name| (name.clone(), self.read(&name))).collect()
    }

    pub fn obj(&self, name: &str) -> Obj {
        let mesh = meshx::io::load_polymesh::<f64, _>(self.path(name)).unwrap();
        Obj { faces: mesh.face_iter().map(<[usize]>::to_vec).collect(), positions: mesh.vertex_positions.into_vec() }
    }

    /// Reads the little-endian 16-bit samples of a headerless heightmap.
    pub fn read_u16_samples(&self, name: &str) -> Vec<u16> {
        self.read(name).as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
    }

    /// Reads an 8-bit PNG.
    pub fn read_png(&self, name: &str) -> Pixels {
        let mut reader = png::Decoder::new(std::io::Cursor::new(self.read(name))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Pixels { size: [frame.width as usize, frame.height as usize], channels: frame.color_type.samples(), bytes }
    }

    /// Reads a CSV file that has no quoted cells. Each row after the header gives its first cell and the numbers that
    /// follow.
    pub fn read_csv_rows(&self, name: &str) -> Vec<(String, Vec<f64>)> {
        let row = |line: &str| {
            let (name, numbers) = line.split_once(',').unwrap();
            (name.to_string(), numbers.split(',').map(|cell| cell.parse().unwrap()).collect())
        };
        self.text(name).lines().skip(1).map(row).collect()
    }

    /// Opens a file with a third-party reader, through a script in `tests/readers`, and returns the script's report.
    /// `scripts/test` installs the readers.
    pub fn run_external_reader(&self, name: &str, extra_arguments: &[&str]) -> Value {
        let by_node = [".glb", ".gltf", ".r16"].iter().any(|ending| name.ends_with(ending));
        let (program, script) =
            if by_node { ("node".into(), "read.mjs") } else { (tools_folder().join("python/bin/python"), "read.py") };
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/readers").join(script);
        serde_json::from_slice(
            &output_of(Command::new(program).arg(script).arg(self.path(name)).args(extra_arguments)).stdout,
        )
        .unwrap()
    }
}

/// Runs a command that must succeed, and returns its output.
pub fn output_of(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// Runs a command that must succeed, and returns its stdout followed by its stderr.
pub fn run_successfully(command: &mut Command) -> String {
    let output = output_of(command);
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
}

/// Polls until `done` returns true. After three minutes it fails the test, naming `what`.
pub fn wait_for(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The value of a JSON number, or of a JSON string that holds a number.
pub fn number(value: &Value) -> f64 {
    value.as_f64().or_else(|| value.as_str()?.parse().ok()).unwrap()
}

impl Obj {
    /// The height of the first upward-facing triangle at (`x`, `z`), interpolated with barycentric weights.
    pub fn height_at(&self, x: f64, z: f64) -> f64 {
        let on_face = |face: &Vec<usize>| {
            let [a, b, c] = [0, 1, 2].map(|corner| self.positions[face[corner]]);
            let edge_function = |p: [f64; 3], q: [f64; 3]| (p[2] - z) * (q[0] - x) - (p[0] - x) * (q[2] - z);
            let weights = [edge_function(b, c), edge_function(c, a), edge_function(a, b)];
            weights
                .iter()
                .all(|&weight| weight > -1e-6)
                .then(|| (weights[0] * a[1] + weights[1] * b[1] + weights[2] * c[1]) / weights.iter().sum::<f64>())
        };
        self.faces.iter().find_map(on_face).unwrap_or_else(|| panic!("no upward face over {x}, {z}"))
    }
}
