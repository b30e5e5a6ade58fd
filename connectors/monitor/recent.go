package monitor

import "math"

// recentInput weighs bad messages against good rows. Each counts for a little less with each one that follows.
type recentInput struct{ all, bad float64 }

func (r *recentInput) add(rows, rejects int64) {
	const fading = 0.95
	if count := float64(rows + rejects); count > 0 {
		kept := math.Pow(fading, count)
		added := (1 - kept) / (1 - fading)
		r.all, r.bad = r.all*kept+added, r.bad*kept+added*float64(rejects)/count
	}
}

// isMostlyBad holds after five bad messages at the start, or some fifty in a row later.
func (r *recentInput) isMostlyBad() bool { return r.bad > 4 && r.bad > 0.9*r.all }
