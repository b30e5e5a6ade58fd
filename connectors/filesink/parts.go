package filesink

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/quasi/quasi/pipeline"
)

// partAge is the longest that a result waits for its part to be completed.
const partAge = 10 * time.Second

// parts are three folders that gain Parquet files. A Parquet file cannot be read before its end is written,
// so a stream that may never end writes many.
type parts struct {
	folders [3]string
	age     time.Duration

	mutex sync.Mutex
	// open has the results since the last part was completed, if there are any, and timer will complete it.
	open  Sink
	timer *time.Timer
	// failure is lasting: once results are lost, no checkpoint may follow them.
	failure error
}

func openParts(folders [3]string) (Sink, error) {
	for _, folder := range folders {
		if info, err := os.Stat(folder); err == nil && !info.IsDir() {
			return nil, fmt.Errorf("%s is a file, but this stream writes a folder of Parquet files: move it away, or choose another name", folder)
		}
	}
	for _, folder := range folders {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return nil, err
		}
	}
	return &parts{folders: folders, age: partAge}, nil
}

func (p *parts) Publish(ctx context.Context, outcome pipeline.Outcome) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.failure == nil && p.open == nil {
		// Names sort by time, and differ between processes that share the folders.
		name := "part-" + time.Now().UTC().Format("20060102-150405.000000") + "-" + rand.Text()[:6] + ".parquet"
		paths := p.folders
		for i, folder := range paths {
			paths[i] = filepath.Join(folder, name)
		}
		p.open, p.failure = createTables(paths)
		p.timer = time.AfterFunc(p.age, func() { _ = p.Close() }) // the next call reports a failure
	}
	if p.failure == nil {
		p.failure = p.open.Publish(ctx, outcome)
	}
	return p.failure
}

func (p *parts) Flush(context.Context) error { return p.Close() }

// Close completes the open part. A later result would begin another.
func (p *parts) Close() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.open == nil {
		return p.failure
	}
	p.timer.Stop()
	if p.failure == nil {
		p.failure = p.open.Close()
	}
	p.open.Discard()
	p.open = nil
	return p.failure
}

// Discard keeps the results that were published, as a file of JSON lines does: each is true whatever failed later.
func (p *parts) Discard() { _ = p.Close() }
