// Draws the walls of a 3D run, coloured by a field, from the data that WallView.cs embeds.
(() => {
  const HEIGHT = 520;
  const FULL_SHARE = 65535;
  const host = document.getElementById("walls");
  const data = JSON.parse(document.getElementById("walls-data").textContent);

  const decode = (text, Type) => new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const short = (value) => String(Number(value.toPrecision(4)));

  let renderer;
  try {
    renderer = new THREE.WebGLRenderer({ antialias: true, preserveDrawingBuffer: true });
  } catch {
    add(host, "p", { textContent: "This browser has no WebGL. Open fields/boundaries.vtm in ParaView instead." });
    return;
  }

  const positions = new THREE.BufferAttribute(decode(data.positions, Float32Array), 3);
  const shades = new THREE.BufferAttribute(new Float32Array(2 * positions.count), 2);
  const material = new THREE.MeshLambertMaterial({ map: palette(), side: THREE.DoubleSide });
  const scene = new THREE.Scene();
  scene.background = new THREE.Color("white");
  const anyWall = data.boundaries.some((boundary) => boundary.wall);
  const parts = data.boundaries.map(part);

  const controls = add(host, "div", { className: "controls" });
  const field = add(controls, "select");
  for (const name of data.fields) {
    add(field, "option", { textContent: name.replaceAll("_", " ") });
  }
  const last = data.frames.length - 1;
  const slider = add(controls, "input", { type: "range", min: 0, max: last, value: last, hidden: last === 0 });
  const time = add(controls, "span", { hidden: last === 0 });
  const inside = checkbox("look inside", false);
  const switches = parts.map((mesh) => checkbox(mesh.name, mesh.visible));
  add(controls, "button", { textContent: "save picture", onclick: save });

  host.appendChild(renderer.domElement);
  const legend = add(host, "div", { className: "legend" });
  const lowLabel = add(legend, "span");
  add(legend, "span", { className: "bar" }).style.background = `linear-gradient(to right, ${data.colours})`;
  const highLabel = add(legend, "span");

  const camera = placeCamera();
  controls.addEventListener("input", update);
  window.addEventListener("resize", draw);
  update();

  function palette() {
    const canvas = Object.assign(document.createElement("canvas"), { width: data.colours.length, height: 1 });
    const context = canvas.getContext("2d");
    data.colours.forEach((colour, index) => {
      context.fillStyle = colour;
      context.fillRect(index, 0, 1, 1);
    });
    return Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace, generateMipmaps: false });
  }

  function part(boundary) {
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", positions).setAttribute("uv", shades);
    geometry.setIndex(new THREE.BufferAttribute(decode(boundary.triangles, Uint32Array), 1));
    geometry.computeVertexNormals();
    const mesh = Object.assign(new THREE.Mesh(geometry, material), { name: boundary.name, visible: boundary.wall || !anyWall });
    scene.add(mesh);
    return mesh;
  }

  function checkbox(text, checked) {
    const label = add(controls, "label");
    const box = add(label, "input", { type: "checkbox", checked });
    label.append(` ${text}`);
    return box;
  }

  // A long body lies across the view.
  function placeCamera() {
    const box = new THREE.Box3().setFromBufferAttribute(positions);
    const size = box.getSize(new THREE.Vector3());
    const reach = size.length();
    const isLongInZ = size.z > 2 * Math.max(size.x, size.y);
    const direction = isLongInZ ? new THREE.Vector3(-1, 0.35, 0.25) : new THREE.Vector3(0.45, 0.45, 1);
    const isLong = Math.max(size.x, size.z) > 0.9 * reach;
    const made = new THREE.PerspectiveCamera(25, 1, reach / 100, reach * 100);
    const orbit = new THREE.OrbitControls(made, renderer.domElement);
    box.getCenter(orbit.target);
    made.position.copy(orbit.target).addScaledVector(direction.normalize(), (isLong ? 1.3 : 2.4) * reach);
    orbit.update();
    orbit.addEventListener("change", draw);

    const lamp = new THREE.DirectionalLight("white", 1.2);
    made.add(lamp, lamp.target);
    lamp.position.set(0.3, 0.5, 1);
    scene.add(made, new THREE.AmbientLight("white", 2));
    return made;
  }

  // The colours span what the visible boundaries have at the chosen time.
  function update() {
    const frame = data.frames[slider.value];
    const { least, most, shares } = frame.fields[field.selectedIndex];
    const values = decode(shares, Uint16Array);
    let low = FULL_SHARE;
    let high = 0;
    parts.forEach((mesh, index) => {
      mesh.visible = switches[index].checked;
      for (const point of mesh.visible ? mesh.geometry.index.array : []) {
        low = Math.min(low, values[point]);
        high = Math.max(high, values[point]);
      }
    });
    values.forEach((value, point) => {
      shades.setX(point, (value - low) / Math.max(high - low, 1));
    });
    shades.needsUpdate = true;
    material.side = inside.checked ? THREE.BackSide : THREE.DoubleSide;
    material.needsUpdate = true;
    lowLabel.textContent = short(least + ((most - least) * low) / FULL_SHARE);
    highLabel.textContent = short(least + ((most - least) * high) / FULL_SHARE);
    time.textContent = `t = ${short(frame.time)}`;
    draw();
  }

  function draw() {
    renderer.setPixelRatio(window.devicePixelRatio);
    renderer.setSize(host.clientWidth, HEIGHT);
    camera.aspect = host.clientWidth / HEIGHT;
    camera.updateProjectionMatrix();
    renderer.render(scene, camera);
  }

  function save() {
    Object.assign(document.createElement("a"), { href: renderer.domElement.toDataURL(), download: "walls.png" }).click();
  }
})();
