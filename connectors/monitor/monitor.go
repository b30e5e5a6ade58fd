// Package monitor serves a pipeline's metrics and health over HTTP.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/quasi/quasi/pipeline"
)

// A Monitor follows one pipeline through its hooks. No metric has a label for each population, so their number is fixed.
type Monitor struct {
	registry *prometheus.Registry
	ready    func() error

	rows, rejects, results, checkpoints, splitKeys, skewed prometheus.Counter
	runTime                                                prometheus.Histogram

	mutex  sync.Mutex
	shards map[string]*shard
	recent recentInput
	// lag, if set, knows better than the last delivery did.
	lag func(context.Context) map[string]int64
}

type shard struct {
	pipeline.Progress
	// safeAt is the last time at which a checkpoint was saved or there was nothing to save.
	safeAt time.Time
}

// New returns a monitor. ready, which may be nil, says why the pipeline's source or sink cannot work just now.
func New(ready func() error) *Monitor {
	m := &Monitor{registry: prometheus.NewRegistry(), ready: ready, shards: map[string]*shard{}}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), gauges{m})
	registered := promauto.With(m.registry)
	counter := func(name, help string) prometheus.Counter {
		return registered.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	m.rows = counter("quasi_rows_total", "Rows read and offered to a reference set.")
	m.rejects = counter("quasi_rejects_total", "Bad messages, none of whose rows were taken.")
	m.results = counter("quasi_results_total", "Results published.")
	m.checkpoints = counter("quasi_checkpoints_total", "Checkpoints saved.")
	m.splitKeys = counter("quasi_split_keys_total", "Keys that were seen in more than one partition.")
	m.skewed = counter("quasi_skewed_records_total", "Records whose timestamps are wrong by more than a minute.")
	m.runTime = registered.NewHistogram(prometheus.HistogramOpts{
		Name: "quasi_run_seconds", Help: "Time to compute one result.", Buckets: prometheus.ExponentialBuckets(0.00025, 4, 10),
	})
	return m
}

// Hooks returns the value for [pipeline.Config.Hooks].
func (m *Monitor) Hooks() pipeline.Hooks {
	return pipeline.Hooks{
		Progress: m.progress,
		Published: func(computed time.Duration) {
			m.results.Inc()
			m.runTime.Observe(computed.Seconds())
		},
		Saved:    m.saved,
		SplitKey: func(string) { m.splitKeys.Inc() },
	}
}

// WatchLag makes each scrape ask lag how many records wait in each shard. A pipeline only reports that
// when it takes a delivery, which a stalled one does not. It is called before the monitor is in use.
func (m *Monitor) WatchLag(lag func(context.Context) map[string]int64) { m.lag = lag }

// Register adds /metrics, /healthz and /readyz to mux.
func (m *Monitor) Register(mux *http.ServeMux) {
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := m.readiness(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
}

// readiness is nil for a standby too, which owns no shard: were it not, a rolling update would never end.
func (m *Monitor) readiness() error {
	if m.ready != nil {
		if err := m.ready(); err != nil {
			return err
		}
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for name, s := range m.shards {
		if s.Phase == pipeline.Restoring {
			return fmt.Errorf("restoring %s", name)
		}
	}
	if m.recent.isMostlyBad() {
		return errors.New("nearly all recent messages were bad; the log and the dead letters say why")
	}
	return nil
}

func (m *Monitor) progress(p pipeline.Progress) {
	m.rows.Add(float64(p.NewRows))
	m.rejects.Add(float64(p.NewRejects))
	m.skewed.Add(float64(p.NewSkewed))
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.recent.add(p.NewRows, p.NewRejects)
	if p.Phase == pipeline.Released {
		if delete(m.shards, p.Shard); len(m.shards) == 0 {
			m.recent = recentInput{}
		}
		return
	}
	s := m.shards[p.Shard]
	if s == nil {
		s = new(shard)
		m.shards[p.Shard] = s
	}
	if !s.Unsaved {
		s.safeAt = time.Now()
	}
	s.Progress = p
}

func (m *Monitor) saved(name string) {
	m.checkpoints.Inc()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if s := m.shards[name]; s != nil {
		s.safeAt = time.Now()
	}
}
