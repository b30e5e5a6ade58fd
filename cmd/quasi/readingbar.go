package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A loadProgress draws a bar once a load has proved to be long.
type loadProgress struct {
	screen *os.File
	began  time.Time

	mutex    sync.Mutex
	bar      *progressbar.ProgressBar
	finished bool
}

func (p *loadProgress) show(done, total int64) {
	const longLoad = 500 * time.Millisecond
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.finished || time.Since(p.began) < longLoad {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.screen), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetWidth(20), progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(describeReading(done, time.Since(p.began)))
	_ = p.bar.Set64(done) // a bar that cannot be drawn is no reason to stop reading
}

// describeReading gives the speed since the load began. The bar's own would count from its first drawing, when much is done already.
func describeReading(done int64, elapsed time.Duration) string {
	megabytes := float64(done) / 1e6
	return fmt.Sprintf("reading: %.0f MB, %.1f MB/s", megabytes, megabytes/elapsed.Seconds())
}

func (p *loadProgress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *loadProgress) finish() {
	p.clear()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.bar, p.finished = nil, true
}
