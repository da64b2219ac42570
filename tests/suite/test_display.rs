//! A screen of Xvfb's, with the editor's window on it.

use crate::place::{Place, output_of, succeed, wait_for};
use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread::sleep,
    time::Duration,
};

pub struct Running(pub Child);

impl Running {
    /// Waits for it to end.
    pub fn status(&mut self) -> Option<i32> {
        wait_for("the program to end", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Screen {
    pub display: String,
    /// The window manager, then the server.
    servers: Vec<Running>,
}

impl Screen {
    pub fn new() -> Self {
        let mut server = Running(
            Command::new("Xvfb")
                // Or it would reset when the first probe leaves, and refuse a client that connects just then.
                .args(["-noreset", "-displayfd", "1", "-screen", "0", "1400x900x24"])
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let mut screen = Self { display, servers: vec![server] };
        screen.servers.insert(0, screen.start(Command::new("openbox")));
        wait_for("the window manager", || {
            Command::new("wmctrl").arg("-m").env("DISPLAY", &screen.display).output().unwrap().status.success()
        });
        screen
    }

    /// As from an icon: nobody reads what it says.
    pub fn start(&self, mut command: Command) -> Running {
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1").stderr(Stdio::null());
        Running(command.spawn().unwrap())
    }

    /// Waits for a window with `title` in its title or its class, and returns its number.
    pub fn find(&self, title: &str) -> String {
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

pub struct TestDisplay {
    pub window: String,
    pub editor: Running,
    pub screen: Screen,
}

impl TestDisplay {
    pub fn open(place: &Place, arguments: &str) -> Self {
        Self::with(place.command(arguments))
    }

    pub fn with(editor: Command) -> Self {
        let screen = Screen::new();
        let editor = screen.start(editor);
        Self { window: screen.find("Timberline"), editor, screen }
    }

    /// Runs one xdotool command, and returns at once. `@` is the editor's window.
    pub fn send(&self, command: &str) -> String {
        let command = command.replace('@', &self.window);
        succeed(Command::new("xdotool").args(command.split_whitespace()).env("DISPLAY", &self.screen.display))
    }

    /// Sends each command, and lets the editor catch up after it.
    pub fn act(&self, commands: &str) -> String {
        let run = |command: &str| {
            let said = self.send(command);
            self.settle();
            said
        };
        commands.split(';').map(run).collect()
    }

    pub fn click(&self, x: u32, y: u32) {
        self.act(&format!("mousemove --window @ {x} {y}; click 1"));
    }

    /// Hundredths of a second of processor time that the editor has used.
    pub fn busy_time(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.editor.0.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    /// Returns once the editor draws no more frames.
    pub fn settle(&self) {
        wait_for("the editor to go idle", || {
            let before = self.busy_time();
            sleep(Duration::from_millis(500));
            self.busy_time() == before
        });
    }

    /// The viewport's RGB, 90 by 60.
    pub fn picture(&self) -> Vec<u8> {
        let crop = ["-window", &self.window, "-crop", "900x600+370+40", "-resize", "90x60!", "-depth", "8", "rgb:-"];
        output_of(Command::new("import").args(crop).env("DISPLAY", &self.screen.display)).stdout
    }
}

pub fn difference(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).map(|(a, b)| usize::from(a.abs_diff(*b))).sum::<usize>() / a.len()
}
