//! Runs the editor's real window on a virtual X server (Xvfb), and drives it with xdotool.

use crate::sandbox::{Sandbox, output_of, run_successfully, wait_for};
use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread::sleep,
    time::Duration,
};

/// The width in pixels of the image that [`TestDisplay::viewport_pixels`] returns.
pub const VIEWPORT_WIDTH: usize = 90;
pub const VIEWPORT_ROW_BYTES: usize = 3 * VIEWPORT_WIDTH;

/// A child process that is killed when this value is dropped.
pub struct ChildGuard(pub Child);

impl ChildGuard {
    /// Waits for the process to end, and returns its exit status.
    pub fn wait_for_exit(&mut self) -> Option<i32> {
        wait_for("the program to end", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// An Xvfb server with a window manager.
pub struct XServer {
    /// The value for the `DISPLAY` variable.
    pub display: String,
    /// The window manager and then Xvfb, which is the order in which they must be killed.
    processes: Vec<ChildGuard>,
}

impl XServer {
    pub fn new() -> Self {
        let mut xvfb = ChildGuard(
            Command::new("Xvfb")
                // Without `-noreset`, Xvfb resets when its first client leaves, and refuses one that connects just
                // then.
                .args(["-noreset", "-displayfd", "1", "-screen", "0", "1400x900x24"])
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let display = format!(":{}", BufReader::new(xvfb.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let mut server = Self { display, processes: vec![xvfb] };
        server.processes.insert(0, server.start(Command::new("openbox")));
        wait_for("the window manager", || {
            Command::new("wmctrl").arg("-m").env("DISPLAY", &server.display).output().unwrap().status.success()
        });
        server
    }

    /// Starts a program on this server as a desktop icon would, with nobody reading its stderr.
    pub fn start(&self, mut command: Command) -> ChildGuard {
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1").stderr(Stdio::null());
        ChildGuard(command.spawn().unwrap())
    }

    /// Waits for a window with `title` in its title or its class, and returns its X11 window ID.
    pub fn find_window(&self, title: &str) -> String {
        let mut window = String::new();
        wait_for("the window", || {
            let mut search = Command::new("xdotool");
            search.args(["search", "--onlyvisible", "--name", "--class", title]).env("DISPLAY", &self.display);
            window = String::from_utf8(search.output().unwrap().stdout).unwrap().trim().into();
            !window.is_empty()
        });
        window
    }
}

/// A running editor with an X server of its own.
pub struct TestDisplay {
    /// The X11 ID of the window that receives the input.
    pub window: String,
    pub editor: ChildGuard,
    pub server: XServer,
}

impl TestDisplay {
    pub fn open(sandbox: &Sandbox, arguments: &str) -> Self {
        Self::with_command(sandbox.command(arguments))
    }

    pub fn with_command(editor: Command) -> Self {
        let server = XServer::new();
        let editor = server.start(editor);
        Self { window: server.find_window("Timberline"), editor, server }
    }

    /// Runs one xdotool command, and returns its output without waiting for the editor. `@` stands for the window's ID.
    pub fn send(&self, command: &str) -> String {
        let command = command.replace('@', &self.window);
        run_successfully(Command::new("xdotool").args(command.split_whitespace()).env("DISPLAY", &self.server.display))
    }

    /// Sends xdotool commands that are separated by `;`, and waits after each until the editor is idle.
    pub fn send_and_settle(&self, commands: &str) -> String {
        let run = |command: &str| {
            let printed = self.send(command);
            self.settle();
            printed
        };
        commands.split(';').map(run).collect()
    }

    /// Clicks at a position in the window, in pixels from its top left corner.
    pub fn click(&self, x: u32, y: u32) {
        self.send_and_settle(&format!("mousemove --window @ {x} {y}; click 1"));
    }

    /// The processor time that the editor has used, in hundredths of a second.
    pub fn cpu_time(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.editor.0.id())).unwrap();
        // Fields 14 and 15 are the user time and the system time.
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    /// Waits until the editor is idle, which means that it uses no processor time for half a second.
    pub fn settle(&self) {
        wait_for("the editor to go idle", || {
            let before = self.cpu_time();
            sleep(Duration::from_millis(500));
            self.cpu_time() == before
        });
    }

    /// A screenshot of the viewport, scaled down to 90 by 60 pixels of 8-bit RGB.
    pub fn viewport_pixels(&self) -> Vec<u8> {
        let crop = ["-window", &self.window, "-crop", "900x600+370+40", "-resize", "90x60!", "-depth", "8", "rgb:-"];
        output_of(Command::new("import").args(crop).env("DISPLAY", &self.server.display)).stdout
    }
}

/// The mean absolute difference between the bytes of two images, from 0 to 255.
pub fn mean_difference(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).map(|(a, b)| usize::from(a.abs_diff(*b))).sum::<usize>() / a.len()
}
