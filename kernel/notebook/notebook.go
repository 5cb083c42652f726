// Package notebook runs, checks and exports Jupyter notebooks written in the
// Nashbook language. It needs neither Jupyter nor Python.
package notebook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/kernel/internal/message"
)

type object = message.Object

// A Notebook is a document of cells. It keeps every field of its file, whether
// it knows the field or not.
type Notebook struct {
	path   string
	script bool
	fields object
	cells  []*cell
	// uncompared is for Uncompared.
	uncompared []int
}

type cell struct {
	fields object
	kind   string
	source string
	// results are the outputs of the last run. Unlike the saved ones, they are
	// known to be ours, so their HTML can be trusted.
	results []object
	// finished says that the last run got past this cell.
	finished bool
}

// FromScript makes a notebook of one cell from the text of a .nash file. Errors
// name the path, and the script's own paths are relative to it.
func FromScript(path, source string) *Notebook {
	fields := object{"cell_type": "code", "id": "script", "metadata": object{}, "source": lines(strings.TrimRight(source, "\n"))}
	return &Notebook{
		path:   path,
		script: true,
		fields: object{"nbformat": 4, "nbformat_minor": 5, "cells": []any{fields}},
		cells:  []*cell{{fields: fields, kind: "code", source: source}},
	}
}

// cellName is what errors call a cell. Cells of every kind count from 1, as in
// JupyterLab's status bar.
func (n *Notebook) cellName(index int) string {
	if n.script {
		return n.path
	}
	return fmt.Sprintf("%s:cell %d", n.path, index+1)
}

func (c *cell) tagged(tag string) bool {
	tags, _ := child(c.fields, "metadata")["tags"].([]any)
	return slices.Contains(tags, any(tag))
}

func (c *cell) runnable() bool {
	return c.kind == "code" && strings.TrimSpace(c.source) != "" && !c.tagged("skip-execution")
}

// child is the object under a key, or nil.
func child(parent object, key string) object {
	value, _ := parent[key].(object)
	return value
}

// joined reads text that a notebook saves as one string or as a list of lines.
func joined(value any) (string, bool) {
	list, isList := value.([]any)
	if !isList {
		text, ok := value.(string)
		return text, ok
	}
	var text strings.Builder
	for _, item := range list {
		line, ok := item.(string)
		if !ok {
			return "", false
		}
		text.WriteString(line)
	}
	return text.String(), true
}

// lines splits text as Jupyter saves it, which keeps diffs readable.
func lines(text string) []any {
	list := []any{}
	for line := range strings.Lines(text) {
		list = append(list, line)
	}
	return list
}
