package dev.stowage.volume;

import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;

/** A stored page of a file: its name in the cache, and how to get it from Ceph. */
public record Page(PageKey key, PageOrigin origin) {}
