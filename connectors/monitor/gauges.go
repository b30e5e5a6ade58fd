package monitor

import (
	"context"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

var shardCount = prometheus.NewDesc("quasi_shards", "Shards that this process owns. 0 on a standby.", nil, nil)

var shardGauges = []struct {
	description *prometheus.Desc
	value       func(*shard) float64
}{
	{perShard("quasi_populations", "Populations held."),
		func(s *shard) float64 { return float64(s.Populations) }},
	{perShard("quasi_reference_rows", "Rows in all reference sets."),
		func(s *shard) float64 { return float64(s.RowsHeld) }},
	{perShard("quasi_reference_bytes", "What the reference sets count against --max-memory."),
		func(s *shard) float64 { return float64(s.Memory) }},
	{perShard("quasi_lag_records", "Records that wait to be read."),
		func(s *shard) float64 { return float64(s.Lag) }},
	{perShard("quasi_checkpoint_age_seconds", "How long work has gone without a checkpoint. 0 while there is none to save."),
		checkpointAge},
}

func perShard(name, help string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, []string{"shard"}, nil)
}

func checkpointAge(s *shard) float64 {
	if !s.Unsaved {
		return 0
	}
	return time.Since(s.safeAt).Seconds()
}

// gauges reads the shards at each scrape, so that the series of a shard go when it does.
type gauges struct{ *Monitor }

func (g gauges) Describe(descriptions chan<- *prometheus.Desc) {
	descriptions <- shardCount
	for _, gauge := range shardGauges {
		descriptions <- gauge.description
	}
}

func (g gauges) Collect(metrics chan<- prometheus.Metric) {
	var lags map[string]int64
	if g.lag != nil {
		lags = g.lag(context.Background())
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	metrics <- prometheus.MustNewConstMetric(shardCount, prometheus.GaugeValue, float64(len(g.shards)))
	for name, s := range g.shards {
		if lag, known := lags[name]; known {
			s.Lag = lag
		}
		for _, gauge := range shardGauges {
			metrics <- prometheus.MustNewConstMetric(gauge.description, prometheus.GaugeValue, gauge.value(s), strings.ToValidUTF8(name, "?"))
		}
	}
}
