//go:build unix

package manual_test

import (
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
)

// patience is long because test machines are often overloaded.
const patience = 3 * time.Minute

func TestCommandsRun(t *testing.T) {
	for _, p := range readPages(t) {
		blocks := slices.DeleteFunc(p.blocks, func(b block) bool {
			return b.directive == "not run" || b.directive != "file" && b.steps() == nil
		})
		if len(blocks) == 0 {
			continue
		}
		t.Run(p.path, func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t, blocks)
			for _, b := range blocks {
				w.run(p.path+":"+strconv.Itoa(b.line), b)
			}
		})
	}
}

// A workspace is the folder, the PATH and the addresses with which the commands of one page run.
type workspace struct {
	*testing.T
	folder    string
	path      string
	addresses *strings.Replacer
}

func newWorkspace(t *testing.T, blocks []block) *workspace {
	mention := func(text string) bool {
		return slices.ContainsFunc(blocks, func(b block) bool { return strings.Contains(b.text, text) })
	}
	w := &workspace{T: t, folder: t.TempDir(), path: filepath.Dir(testenv.Binary(t)) + ":" + os.Getenv("PATH")}
	if mention("python") {
		w.path = filepath.Dir(testenv.Python(t)) + ":" + w.path
	}
	pagePort := freePort(t)
	addresses := []string{"localhost:8080", "127.0.0.1:" + pagePort, "--listen 8080", "--listen " + pagePort}
	if mention("--port 9092") {
		brokerPort := freePort(t)
		addresses = append(addresses, "localhost:9092", "127.0.0.1:"+brokerPort, "--port 9092", "--port "+brokerPort)
	} else if mention("localhost:9092") {
		broker, err := testbroker.Launch()
		w.check(err)
		t.Cleanup(broker.Close)
		addresses = append(addresses, "localhost:9092", broker.Address)
	}
	w.addresses = strings.NewReplacer(addresses...)
	w.copyIn("examples")
	w.copyIn("integration")
	return w
}

func (w *workspace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func (w *workspace) copyIn(folder string) {
	root := os.DirFS(testenv.Root())
	w.check(fs.WalkDir(root, folder, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case isGenerated(entry):
			return fs.SkipDir
		case entry.Type().IsRegular():
			content, err := fs.ReadFile(root, path)
			w.write(path, content)
			return err
		}
		return nil
	}))
}

func (w *workspace) write(name string, content []byte) {
	path := filepath.Join(w.folder, name)
	w.check(os.MkdirAll(filepath.Dir(path), 0o755))
	w.check(os.WriteFile(path, content, 0o644))
}

var anyAddress = regexp.MustCompile(`(?:kafka|https?)://([^/\s"']+)|((?:localhost|127\.0\.0\.1):\w+)`)

// checkAddresses keeps a page from reaching anything that the test did not start.
func (w *workspace) checkAddresses(place, script string) {
	for _, match := range anyAddress.FindAllStringSubmatch(script, -1) {
		address := match[1] + match[2]
		if address != "localhost:9092" && address != "localhost:8080" && address != "127.0.0.1:0" {
			w.Fatalf("%s: the test serves only localhost:9092 and localhost:8080, not %s", place, address)
		}
	}
}

func (w *workspace) run(place string, b block) {
	if b.directive == "file" {
		w.checkAddresses(place, b.text)
	}
	for _, s := range b.steps() {
		w.checkAddresses(place, s.script)
	}
	b.text = w.addresses.Replace(b.text)
	if b.directive == "file" {
		w.write(b.argument, []byte(b.text))
		return
	}
	steps := b.steps()
	for i, s := range steps {
		j := w.start(place, s.script)
		switch {
		case b.directive == "until" && i == len(steps)-1:
			j.awaitText(w.addresses.Replace(b.argument))
			w.Cleanup(j.interrupt)
			continue
		case b.directive == "status":
			j.awaitExit(b.argument)
		default:
			j.awaitExit("0")
		}
		if s.shown != "" && !matches(s.shown, j.output()) {
			w.Errorf("%s: $ %sprinted:\n%s\nbut the page shows:\n%s", place, s.script, j.output(), s.shown)
		}
	}
}

// A job is a running script. It has a process group of its own, as in a terminal.
type job struct {
	*workspace
	description string
	shell       *exec.Cmd
	log         string
	ended       chan struct{}
}

func (w *workspace) start(place, script string) *job {
	log, err := os.Create(filepath.Join(w.TempDir(), "output"))
	w.check(err)
	defer log.Close()
	// The trap makes the shell wait for an interrupted command, and pass on its status.
	shell := exec.Command(testenv.Tool(w, "bash"), "-ec", "trap : INT\n"+script)
	shell.Dir, shell.Stdout, shell.Stderr = w.folder, log, log
	shell.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "QUASI_") }),
		"PATH="+w.path, "COLUMNS=100", "PYTHONUNBUFFERED=1", "PYTHONPATH="+filepath.Join(w.folder, "integration", "python", "src"))
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	w.check(shell.Start())

	j := &job{w, place + ": $ " + script, shell, log.Name(), make(chan struct{})}
	go func() {
		_ = shell.Wait() // awaitExit reads the status.
		close(j.ended)
	}()
	w.Cleanup(func() { j.signal(syscall.SIGKILL) })
	return j
}

// signal does nothing once the whole group has ended.
func (j *job) signal(signal syscall.Signal) { _ = syscall.Kill(-j.shell.Process.Pid, signal) }

func (j *job) output() string {
	text, err := os.ReadFile(j.log)
	j.check(err)
	return string(text)
}

func (j *job) awaitExit(status string) {
	select {
	case <-j.ended:
	case <-time.After(patience):
		j.Fatalf("%sdid not end:\n%s", j.description, j.output())
	}
	if strconv.Itoa(j.shell.ProcessState.ExitCode()) != status {
		j.Fatalf("%sended with %v, not %s:\n%s", j.description, j.shell.ProcessState, status, j.output())
	}
}

func (j *job) awaitText(text string) {
	for deadline := time.After(patience); !strings.Contains(j.output(), text); {
		select {
		case <-j.ended:
			j.Fatalf("%sended with %v, but should run until interrupted:\n%s", j.description, j.shell.ProcessState, j.output())
		case <-deadline:
			j.Fatalf("%sdid not print %q:\n%s", j.description, text, j.output())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (j *job) interrupt() {
	j.signal(syscall.SIGINT)
	j.awaitExit("0")
}
