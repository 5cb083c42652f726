package gamefile

import (
	"strconv"
	"strings"
)

// distinctLabels squeezes the spaces in labels, and numbers those that are empty
// or repeated as Gambit does: a_1, a_2.
func distinctLabels(labels []string) []string {
	distinct, uses := make([]string, len(labels)), map[string]int{}
	for i, label := range labels {
		distinct[i] = strings.Join(strings.Fields(label), " ")
		uses[distinct[i]]++
	}
	last := map[string]int{}
	for i, label := range distinct {
		if uses[label] == 1 && label != "" {
			continue
		}
		for uses[distinct[i]] > 0 {
			last[label]++
			distinct[i] = label + "_" + strconv.Itoa(last[label])
		}
	}
	return distinct
}
