package filesink

import "github.com/quasi/quasi/schemas"

// A clusterRow is a row of schemas.ClusterTable.
type clusterRow struct {
	Result     string   `parquet:"result,dict"`
	Population string   `parquet:"population,dict"`
	RowsSeen   int64    `parquet:"rows_seen"`
	Cluster    int64    `parquet:"cluster"`
	Seed       string   `parquet:"seed"`
	Size       int64    `parquet:"size"`
	Consistent int64    `parquet:"consistent"`
	Best       *float64 `parquet:"best,optional"`
	Mean       *float64 `parquet:"mean,optional"`
	Pattern    string   `parquet:"pattern"`
	Members    []string `parquet:"members,list"`
	Near       []string `parquet:"near,list"`
	Flipped    []string `parquet:"flipped,list"`
	Family     string   `parquet:"family,optional,dict"`
	Step       string   `parquet:"step,optional,dict"`
}

// A familyRow is a row of schemas.FamilyTable.
type familyRow struct {
	Result     string   `parquet:"result,dict"`
	Population string   `parquet:"population,dict"`
	RowsSeen   int64    `parquet:"rows_seen"`
	Family     string   `parquet:"family,dict"`
	Born       string   `parquet:"born,dict"`
	Parent     string   `parquet:"parent,optional,dict"`
	Size       int64    `parquet:"size"`
	Weight     float64  `parquet:"weight,optional"`
	Spread     float64  `parquet:"spread"`
	Radius     int64    `parquet:"radius"`
	Consistent int64    `parquet:"consistent"`
	Exemplar   string   `parquet:"exemplar"`
	Best       *float64 `parquet:"best,optional"`
	BestMember string   `parquet:"best_member,optional"`
	Mean       *float64 `parquet:"mean,optional"`
	Marks      []mark   `parquet:"marks,list"`
	Consensus  string   `parquet:"consensus"`
	Profile    string   `parquet:"profile"`
	Pattern    string   `parquet:"pattern"`
	Members    []string `parquet:"members,list"`
	Flipped    []string `parquet:"flipped,list"`
	Step       string   `parquet:"step,optional,dict"`
}

type mark struct {
	Variable int     `parquet:"variable"`
	Name     string  `parquet:"name,dict"`
	Value    int     `parquet:"value"`
	Inside   float64 `parquet:"inside"`
	Outside  float64 `parquet:"outside"`
}

// A variableRow is a row of schemas.VariableTable.
type variableRow struct {
	Result     string `parquet:"result,dict"`
	Population string `parquet:"population,dict"`
	RowsSeen   int64  `parquet:"rows_seen"`
	Variable   int64  `parquet:"variable"`
	Name       string `parquet:"name,dict"`
	Value      int64  `parquet:"value"`
	Clusters   int64  `parquet:"clusters"`
	Against    int64  `parquet:"against"`
	Determined bool   `parquet:"determined"`
	Backbone   bool   `parquet:"backbone"`
	Step       string `parquet:"step,optional,dict"`
}

func clusterRows(r *schemas.Result) []clusterRow {
	rows := make([]clusterRow, len(r.Clusters))
	for i, c := range r.Clusters {
		rows[i] = clusterRow{
			Result: r.ID, Population: r.Population, RowsSeen: r.RowsSeen,
			Cluster: int64(i), Seed: c.Seed, Size: int64(c.Size), Consistent: int64(c.Consistent), Best: c.Best, Mean: c.Mean,
			Pattern: c.Pattern, Members: c.Members, Near: c.Near, Flipped: c.Flipped, Family: c.Family, Step: string(r.Step),
		}
	}
	return rows
}

func familyRows(r *schemas.Result) []familyRow {
	rows := make([]familyRow, len(r.Families))
	for i, f := range r.Families {
		rows[i] = familyRow{
			Result: r.ID, Population: r.Population, RowsSeen: r.RowsSeen, Step: string(r.Step),
			Family: f.Name, Born: string(f.Born), Parent: f.Parent, Size: int64(f.Size), Weight: f.Weight,
			Spread: f.Spread, Radius: int64(f.Radius), Consistent: int64(f.Consistent), Exemplar: f.Exemplar,
			Best: f.Best, BestMember: f.BestMember, Mean: f.Mean,
			Consensus: f.Consensus, Profile: f.Profile, Pattern: f.Pattern, Members: f.Members, Flipped: f.Flipped,
		}
		for _, m := range f.Marks {
			rows[i].Marks = append(rows[i].Marks, mark(m))
		}
	}
	return rows
}

func variableRows(r *schemas.Result) (rows []variableRow) {
	counts := make([][2]int64, r.Variables)
	for _, cluster := range r.Clusters {
		for j, symbol := range []byte(cluster.Pattern) {
			if symbol != '#' {
				counts[j][symbol-'0']++
			}
		}
	}
	determined := make([][2]bool, r.Variables)
	for _, d := range r.Determined {
		determined[d.Variable][d.Value] = true
	}
	for j, count := range counts {
		for value := range 2 {
			inBackbone := j < len(r.Backbone) && r.Backbone[j] == '0'+byte(value)
			if count[value] == 0 && !inBackbone {
				continue
			}
			rows = append(rows, variableRow{
				Result: r.ID, Population: r.Population, RowsSeen: r.RowsSeen,
				Variable: int64(j), Name: r.Name(j), Value: int64(value), Clusters: count[value], Against: count[1-value],
				Determined: determined[j][value], Backbone: inBackbone, Step: string(r.Step),
			})
		}
	}
	return rows
}
