package testbroker

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed" // for the pom
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/internal/testing/testenv"
)

//go:embed pom.xml
var pom []byte

// version is the release of Apache Kafka that is started.
var version = cmp.Or(os.Getenv("QUASI_TEST_KAFKA_VERSION"), "4.4.0")

// Tests are short and CPU is scarce, so the JVM skips its optimizing compiler, its parallel collector and its verifier.
var (
	testFlags      = []string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote", "-Xmx512m"}
	fullSpeedFlags = []string{"-XX:+UseG1GC", "-XX:MaxGCPauseMillis=20", "-Xms1g", "-Xmx1g"}
)

const sharedProperties = `
process.roles=broker,controller
controller.listener.names=CONTROLLER
inter.broker.listener.name=PLAINTEXT
offsets.topic.num.partitions=1
transaction.state.log.num.partitions=1
transaction.state.log.min.isr=1
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=16777216
log.index.size.max.bytes=1048576
leader.imbalance.check.interval.seconds=5
num.network.threads=2
num.io.threads=4
`

func missingTools() error {
	for _, tool := range []string{"java", "mvn", "sh"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("%s is not on the PATH", tool)
		}
	}
	return nil
}

// classPath has Maven fetch the broker's jars, and remembers in the checkout where they are.
var classPath = sync.OnceValues(func() (string, error) {
	folder := filepath.Join(testenv.Root(), ".cache", "kafka")
	remembered := filepath.Join(folder, fmt.Sprintf("%s-%.8x.classpath", version, sha256.Sum256(pom)))
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	unlock, err := lock(filepath.Join(folder, "lock"))
	if err != nil {
		return "", err
	}
	defer unlock()
	if path, err := os.ReadFile(remembered); err == nil && allExist(filepath.SplitList(string(path))) {
		return string(path), nil
	}
	project := filepath.Join(folder, "pom.xml")
	if err := os.WriteFile(project, pom, 0o644); err != nil {
		return "", err
	}
	maven := exec.Command("mvn", "--batch-mode", "--quiet", "--file", project,
		"org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath",
		"-Dkafka.version="+version, "-Dmdep.includeScope=runtime", "-Dmdep.outputFile="+remembered)
	if output, err := maven.CombinedOutput(); err != nil {
		return "", fmt.Errorf("fetching Apache Kafka with Maven: %w\n%s", err, output)
	}
	path, err := os.ReadFile(remembered)
	return string(path), err
})

func allExist(paths []string) bool {
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return false
		}
	}
	return len(paths) > 0
}

// freeAddress picks a port below those that systems give to outgoing connections,
// so that it is still free when a slow JVM binds it, or binds it again after a restart.
func freeAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 10000+rand.IntN(22000))
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
}

func launchApache(options Options) (*Broker, error) {
	jars, err := classPath()
	if err != nil {
		return nil, err
	}
	broker := &Broker{Real: true}
	broker.stop = func() {
		for _, n := range broker.nodes {
			n.kill()
			os.RemoveAll(n.folder)
		}
	}
	var addresses, voters []string
	for id := range max(options.Nodes, 1) {
		folder, err := os.MkdirTemp("", "quasi-broker-")
		if err != nil {
			broker.stop()
			return nil, err
		}
		n := &node{id: id, folder: folder, jars: jars, address: freeAddress(), controller: freeAddress(), jvmFlags: testFlags}
		if options.fullSpeed {
			n.jvmFlags = fullSpeedFlags
		}
		broker.nodes = append(broker.nodes, n)
		addresses = append(addresses, n.address)
		voters = append(voters, fmt.Sprintf("%d@%s", id, n.controller))
	}
	broker.Address = strings.Join(addresses, ",")
	if options.Secure {
		if broker.Security, err = secure(broker.nodes[0]); err != nil {
			broker.stop()
			return nil, err
		}
	}
	cluster := base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "quasi-%010d", rand.Uint32()))
	var group errgroup.Group
	for _, n := range broker.nodes {
		group.Go(func() error {
			if err := n.format(cluster, voters); err != nil {
				return err
			}
			if err := n.start(); err != nil {
				return err
			}
			return n.awaitReady()
		})
	}
	if err := group.Wait(); err != nil {
		broker.stop()
		return nil, err
	}
	return broker, nil
}

// A node is one Apache Kafka process with its folder.
type node struct {
	id                  int
	folder, jars        string
	address, controller string
	jvmFlags            []string
	// What secure adds.
	listeners, protocols, properties string
	formatFlags                      []string
	createsTopics                    bool

	process, watchdog *exec.Cmd
	exited            chan struct{}
}

func (n *node) path(name string) string { return filepath.Join(n.folder, name) }

func (n *node) java(arguments ...string) *exec.Cmd {
	command := exec.Command("java", n.jvmFlags...)
	command.Args = append(command.Args, arguments...)
	command.Env = append(os.Environ(), "CLASSPATH="+n.jars)
	return command
}

func (n *node) format(cluster string, voters []string) error {
	properties := sharedProperties + n.properties + fmt.Sprintf(`
node.id=%d
log.dirs=%s
controller.quorum.voters=%s
listeners=PLAINTEXT://%s,CONTROLLER://%s%s
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT%s
default.replication.factor=%[8]d
offsets.topic.replication.factor=%[8]d
transaction.state.log.replication.factor=%[8]d
min.insync.replicas=%d
auto.create.topics.enable=%t
`, n.id, n.path("data"), strings.Join(voters, ","), n.address, n.controller, n.listeners, n.protocols, len(voters), len(voters)/2+1, n.createsTopics)
	if err := os.WriteFile(n.path("server.properties"), []byte(properties), 0o600); err != nil {
		return err
	}
	tool := n.java("kafka.tools.StorageTool", "format", "-t", cluster, "-c", n.path("server.properties"))
	tool.Args = append(tool.Args, n.formatFlags...)
	if output, err := tool.CombinedOutput(); err != nil {
		return fmt.Errorf("formatting Apache Kafka's storage: %w\n%s", err, output)
	}
	return nil
}

func (n *node) start() error {
	log, err := os.Create(n.path("server.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	process, exited := n.java("kafka.Kafka", n.path("server.properties")), make(chan struct{})
	process.Stdout, process.Stderr = log, log
	if err := process.Start(); err != nil {
		return err
	}
	n.process, n.exited = process, exited
	go func() {
		_ = process.Wait() // awaitReady reports an early exit, with the log
		close(exited)
	}()

	// The watchdog's input closes when this process ends, however it ends.
	n.watchdog = exec.Command("sh", "-c", `trap '' INT TERM; read -r line; kill -9 "$0"; sleep 1; rm -rf "$1"`,
		fmt.Sprint(process.Process.Pid), n.folder)
	if _, err := n.watchdog.StdinPipe(); err != nil {
		return err
	}
	return n.watchdog.Start()
}

func (n *node) awaitReady() error {
	deadline := time.After(patience)
	for {
		log, _ := os.ReadFile(n.path("server.log"))
		if bytes.Contains(log, []byte("Kafka Server started")) {
			return nil
		}
		select {
		case <-time.After(100 * time.Millisecond):
			continue
		case <-n.exited:
		case <-deadline:
		}
		log, _ = os.ReadFile(n.path("server.log"))
		return fmt.Errorf("the Apache Kafka broker did not start; its log ends:\n%s", log[max(0, len(log)-4000):])
	}
}

func (n *node) kill() {
	if n.watchdog != nil && n.watchdog.Process != nil {
		_ = n.watchdog.Process.Kill()
		_ = n.watchdog.Wait()
	}
	if n.process != nil {
		_ = n.process.Process.Kill()
		<-n.exited
	}
	n.process, n.watchdog = nil, nil
}
