// Plays the minute that steps/player.py has drawn. The kernel decides what is played and how, and says so in the
// attributes: `clip` names the minute, `channel` is left, right or both, and `speed` is a factor. The `sound` itself is
// large, so it comes in one drawing only, and is asked for again if that one was missed.

class SoundPlayer extends HTMLElement {
  static observedAttributes = ["clip", "sound", "channel", "speed"];
  audio = new Audio();

  connectedCallback() {
    this.listening = new AbortController();
    const options = { signal: this.listening.signal };
    this.context = SoundPlayer.context ??= new AudioContext();
    this.source ??= this.context.createMediaElementSource(this.audio);
    this.addEventListener("click", (event) => this.onClick(event), options);
    // The QSO's number is typed for the moment at which it was heard.
    this.addEventListener("focusin", ({ target }) => target.matches("input") && this.audio.pause(), options);
    this.attributeChangedCallback();
    this.follow();
  }

  disconnectedCallback() {
    this.listening.abort();
    cancelAnimationFrame(this.frame);
    this.audio.pause();
    URL.revokeObjectURL(this.audio.src);
    this.clip = null;
  }

  // A drawing sets the attributes one by one, so they are read when it is done.
  attributeChangedCallback() {
    clearTimeout(this.updating);
    this.updating = setTimeout(() => this.isConnected && this.update());
  }

  async update() {
    const [clip, sound, channel, speed] = SoundPlayer.observedAttributes.map((name) => this.getAttribute(name));
    this.route(channel);
    this.audio.preservesPitch = true;
    this.audio.defaultPlaybackRate = this.audio.playbackRate = Number(speed);
    if (clip === this.clip) return;
    this.audio.pause();
    if (!sound) return this.querySelector("[data-resend]").click();
    this.clip = clip;
    const bytes = Uint8Array.from(atob(sound), (character) => character.charCodeAt(0));
    URL.revokeObjectURL(this.audio.src);
    this.audio.src = URL.createObjectURL(new Blob([bytes], { type: "audio/wav" }));
    this.play();
  }

  // One channel is heard in both ears.
  route(channel) {
    if (channel === this.channel) return;
    this.channel = channel;
    this.source.disconnect();
    this.output?.disconnect();
    this.output = new GainNode(this.context);
    if (channel === "both") this.source.connect(this.output);
    else this.source.connect(new ChannelSplitterNode(this.context, { numberOfOutputs: 2 })).connect(this.output, Number(channel === "right"));
    this.output.connect(this.context.destination);
  }

  // After a reload the browser allows no sound until something is pressed; then the button plays it.
  play() {
    this.context.resume();
    this.audio.play().catch(() => {});
  }

  toggle() {
    this.audio.paused ? this.play() : this.audio.pause();
  }

  onClick(event) {
    const picture = event.target.closest(".strips");
    if (!picture && !event.target.closest("[data-plays]")) return;
    this.closest(".contestlib").focus({ preventScroll: true });
    if (!picture) return this.toggle();
    const box = picture.getBoundingClientRect();
    const { strips, seconds } = picture.dataset;
    const strip = Math.floor(((event.clientY - box.top) / box.height) * strips);
    this.audio.currentTime = (strip + (event.clientX - box.left) / box.width) * seconds;
    this.play();
  }

  // Moves the line that shows what is sounding, and keeps the second in a field, which goes along with the next click.
  follow() {
    const { strips, seconds } = this.querySelector(".strips").dataset;
    const at = Math.min(this.audio.currentTime / seconds, strips - 0.001);
    Object.assign(this.querySelector(".playhead").style, { left: `${(at % 1) * 100}%`, top: `${(Math.floor(at) / strips) * 100}%` });
    this.querySelector("[name=heard_at]").value = this.audio.currentTime.toFixed(1);
    this.querySelector("[data-plays]").ariaPressed = String(!this.audio.paused);
    this.frame = requestAnimationFrame(() => this.follow());
  }
}

// A notebook loads this script once for each panel.
if (!customElements.get("sound-player")) customElements.define("sound-player", SoundPlayer);
