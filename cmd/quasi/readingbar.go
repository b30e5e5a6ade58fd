package main

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A readingBar draws a bar once reading has proved to be long.
type readingBar struct {
	screen io.Writer
	began  time.Time

	mutex    sync.Mutex
	bar      *progressbar.ProgressBar
	finished bool
}

func (r *readingBar) show(done, total int64) {
	const longRead = 500 * time.Millisecond
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.finished || time.Since(r.began) < longRead {
		return
	}
	if r.bar == nil {
		r.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(r.screen), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetWidth(20), progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	r.bar.Describe(describeReading(done, time.Since(r.began)))
	_ = r.bar.Set64(done) // a bar that cannot be drawn is no reason to stop reading
}

// describeReading gives the speed since reading began. The bar's own would count from its first drawing, when much is done already.
func describeReading(done int64, elapsed time.Duration) string {
	megabytes := float64(done) / 1e6
	return fmt.Sprintf("reading: %.0f MB, %.1f MB/s", megabytes, megabytes/elapsed.Seconds())
}

func (r *readingBar) clear() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.bar != nil {
		_ = r.bar.Clear()
	}
}

func (r *readingBar) finish() {
	r.clear()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.bar, r.finished = nil, true
}
